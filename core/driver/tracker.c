#include "core/driver/tracker.h"

#include "core/base/memory.h"
#include "core/geometry/jumps.h"

#include <inttypes.h>
#include <stdio.h>

/* After a longer step, as a share of the cell, the opposite way round is nearly as likely. */
static const double MAX_SURE_STEP = 0.4;
/* A thread takes so many positions at once, and unwraps them a few atoms at a time. */
enum { ITEM_POSITIONS = 16 << 10, PIECE_ATOMS = 64 };

static bool keeps_first(const struct boundary_rule *rule) {
    return !rule->nearest_image || rule->in_one_piece;
}

static bool keeps_last(const struct boundary_rule *rule) {
    return keeps_first(rule) && !rule->unwraps;
}

static size_t frame_numbers(const struct tracker *tracker) {
    return 3 * tracker_stride(tracker->atoms);
}

uint64_t tracker_memory(const struct boundary_rule *rule, size_t atoms) {
    size_t frames = (size_t)keeps_first(rule) + keeps_last(rule);
    size_t per_atom = 3 * frames + (rule->unwraps ? UNWRAPPER_NUMBERS_PER_ATOM : 0);
    return per_atom * tracker_stride(atoms) * sizeof(double);
}

bool tracker_allocate(struct tracker *tracker, struct fault *fault) {
    const struct boundary_rule *rule = &tracker->rule;
    tracker->flips = NO_FLIP;
    if ((keeps_first(rule) &&
         !(tracker->first = array_new(frame_numbers(tracker), sizeof(double)))) ||
        (keeps_last(rule) &&
         !(tracker->last = array_new(frame_numbers(tracker), sizeof(double))))) {
        return FAIL_MEMORY(fault);
    }
    return !rule->unwraps || unwrapper_init(&tracker->unwrapper, tracker->atoms, fault);
}

void tracker_free(struct tracker *tracker) {
    array_free(tracker->first);
    array_free(tracker->last);
    unwrapper_free(&tracker->unwrapper);
}

struct axes {
    double *along[3];
};

static struct axes axes_of(const struct tracker *tracker, double *frames, size_t frame) {
    size_t stride = tracker_stride(tracker->atoms);
    double *x = frames + 3 * frame * stride;
    return (struct axes){{x, x + stride, x + 2 * stride}};
}

static struct axes axes_from(double *const along[3], size_t atom) {
    return (struct axes){{along[0] + atom, along[1] + atom, along[2] + atom}};
}

struct tracking {
    struct tracker *tracker;
    const struct frame *frames;
    double *into;
    size_t begin, end, count, per_item; /* Unwrapping goes from `begin` to `end` at a time. */
    atomic_size_t first_jump; /* The earliest frame with a suspect step, or else `count`. */
};

static void note_jump(struct tracking *tracking, size_t frame) {
    size_t known = tracking->first_jump;
    while (frame < known && !atomic_compare_exchange_weak(&tracking->first_jump, &known, frame)) {
    }
}

/* Another core touched both arrays last, and the runs are too short for the hardware to foresee. */
static void fetch_ahead(struct axes from, struct axes to, size_t atoms) {
    for (int axis = 0; axis < 3; axis++) {
        for (size_t atom = 0; atom < atoms; atom += CACHE_LINE / sizeof(double)) {
            __builtin_prefetch(from.along[axis] + atom, 0);
            __builtin_prefetch(to.along[axis] + atom, 1);
        }
    }
}

/* It works on a copy of the atoms' state, which would share cache lines with another thread's. */
static void unwrap_piece(struct tracking *tracking, size_t first, size_t atoms) {
    struct tracker *tracker = tracking->tracker;
    double numbers[UNWRAPPER_NUMBERS_PER_ATOM * PIECE_ATOMS], *into = tracking->into + first;
    struct unwrapper piece = {atoms, numbers, numbers + 3 * atoms};
    unwrapper_copy(&piece, 0, &tracker->unwrapper, first, atoms);
    for (size_t f = tracking->begin; f < tracking->end; f++) {
        const struct frame *frame = &tracking->frames[f];
        if (f + 1 < tracking->count) {
            fetch_ahead(axes_from(frame[1].position, first), axes_of(tracker, into, f + 1), atoms);
        }
        if (unwrapper_step(&piece, tracker->instructions, &frame->cell,
                           axes_from(frame->position, first).along,
                           axes_of(tracker, into, f).along) > MAX_SURE_STEP) {
            note_jump(tracking, f);
        }
    }
    unwrapper_copy(&tracker->unwrapper, first, &piece, 0, atoms);
}

static void unwrap_atoms(void *context, size_t item, int worker) {
    (void)worker;
    struct tracking *tracking = context;
    size_t end = min_size(tracking->tracker->atoms, (item + 1) * tracking->per_item);
    for (size_t first = item * tracking->per_item; first < end; first += PIECE_ATOMS) {
        unwrap_piece(tracking, first, min_size(PIECE_ATOMS, end - first));
    }
}

static bool atoms_jump(const struct tracker *tracker, double *const before[3],
                       double *const after[3], const struct cell *cell) {
    bool marked = tracker->rule.marked_unwrapped;
    return cell->periodic == AXES_NONE
               ? !marked && jumps_across_extent(before, after, tracker->atoms)
               : jumps_across_cell(before, after, tracker->atoms, cell, marked);
}

static void copy_frames(void *context, size_t item, int worker) {
    (void)worker;
    struct tracking *tracking = context;
    struct tracker *tracker = tracking->tracker;
    size_t end = min_size(tracking->count, (item + 1) * tracking->per_item);
    for (size_t f = item * tracking->per_item; f < end; f++) {
        const struct frame *frame = &tracking->frames[f];
        struct axes copy = axes_of(tracker, tracking->into, f);
        for (int axis = 0; axis < 3; axis++) {
            memcpy(copy.along[axis], frame->position[axis], frame->atoms * sizeof(double));
        }
        if (tracker->last && f < tracking->first_jump && (f > 0 || tracker->has_begun) &&
            atoms_jump(tracker,
                       f > 0 ? frame[-1].position : axes_of(tracker, tracker->last, 0).along,
                       frame->position, &frame->cell)) {
            note_jump(tracking, f);
        }
    }
}

static void warn_of_jump(const struct tracker *tracker, const char *where,
                         const struct cell *cell) {
    if (tracker->rule.unwraps) {
        warn(tracker->warnings, "coarse_sampling",
             "an atom moves by over %g of the cell %s, so unwrapping it is a guess; write frames "
             "more often or with image flags%s",
             MAX_SURE_STEP, where,
             tracker->rule.nearest_image ? "; distances between atoms do not depend on it"
                                         : boundary_advice(&tracker->rule));
    } else if (tracker->rule.marked_unwrapped) {
        warn(tracker->warnings, "wrapped_coordinates",
             "the coordinates are marked as unwrapped, but atoms jump by whole cells %s, as when "
             "a restart resets the image flags; that inflates the result, so analyse each side of "
             "it%s",
             where, boundary_advice(&tracker->rule));
    } else {
        warn(tracker->warnings, "wrapped_coordinates",
             "atoms jump across %s %s, which inflates the result; %s",
             cell->periodic ? "the cell" : "the whole system", where,
             cell->periodic ? "use boundary=unwrap or minimum_image"
                            : "if they were wrapped into a periodic box, give it with cell");
    }
}

static bool has_flipped(const struct cell *before, const struct cell *after, struct flip *flip) {
    return flip_between(before->vector, after, flip);
}

/* Makes the unwrapper count in the vectors of this cell, which comes next. */
static void follow_cell(struct tracker *tracker, const struct cell *cell) {
    struct flip flip;
    if (has_flipped(&tracker->last_cell, cell, &flip)) {
        unwrapper_flip(&tracker->unwrapper, &flip);
        flip_extend(&tracker->flips, &flip);
    }
    tracker->last_cell = *cell;
}

/* Unwraps the frames from `begin` up to the next flip. */
static void unwrap_to_flip(struct tracking *tracking) {
    struct tracker *tracker = tracking->tracker;
    const struct frame *frames = tracking->frames;
    struct flip unused;
    follow_cell(tracker, &frames[tracking->begin].cell);
    size_t end = tracking->begin + 1;
    while (end < tracking->count &&
           !has_flipped(&frames[end - 1].cell, &frames[end].cell, &unused)) {
        end++;
    }
    tracking->end = end;
    team_for(tracker->team, divide_up(tracker->atoms, tracking->per_item), unwrap_atoms, tracking);
    tracker->last_cell = frames[end - 1].cell;
}

static void write_positions(struct tracking *tracking) {
    struct tracker *tracker = tracking->tracker;
    const struct frame *first = tracking->frames;
    if (!tracker->rule.unwraps) {
        tracking->per_item = divide_up(ITEM_POSITIONS, tracker->atoms);
        team_for(tracker->team, divide_up(tracking->count, tracking->per_item), copy_frames,
                 tracking);
        return;
    }
    if (!tracker->has_begun) {
        unwrapper_reset(&tracker->unwrapper, &first->cell, first->position);
        tracker->last_cell = first->cell;
        tracker->flips = NO_FLIP;
        if (!tracker->counts_from_zero) {
            unwrapper_make_whole(&tracker->unwrapper, &first->cell);
        }
    }
    tracking->per_item = round_up(ITEM_POSITIONS / (tracking->count + 1) + 1, PIECE_ATOMS);
    for (; tracking->begin < tracking->count; tracking->begin = tracking->end) {
        unwrap_to_flip(tracking);
    }
}

bool tracker_advance(struct tracker *tracker, const struct frame *frames, size_t count,
                     double *into, struct fault *fault) {
    for (size_t f = 0; f < count; f++) {
        if (!boundary_check_frame(&tracker->rule, &frames[f], fault)) {
            return false;
        }
    }
    struct tracking tracking = {tracker, frames, into, .count = count, .first_jump = count};
    write_positions(&tracking);
    if (tracking.first_jump < count) {
        char where[48];
        snprintf(where, sizeof where, "on the way to frame %" PRId64,
                 frames[tracking.first_jump].index);
        warn_of_jump(tracker, where, &frames[tracking.first_jump].cell);
    }
    size_t numbers = frame_numbers(tracker);
    if (tracker->first && !tracker->has_begun) {
        memcpy(tracker->first, into, numbers * sizeof *into);
        tracker->first_cell = frames->cell;
    }
    if (tracker->last) {
        memcpy(tracker->last, into + (count - 1) * numbers, numbers * sizeof *into);
    }
    tracker->has_begun = true;
    return true;
}

/* The names of the sections are fixed by the format of the accumulator file. */
static void transfer_arrays(const struct tracker *tracker, struct archive *archive) {
    archive_transfer(archive, "stage.first_origin", ELEMENT_DOUBLE,
                     (double *)tracker->first_cell.origin, 3);
    if (tracker->rule.unwraps) {
        archive_transfer(archive, "stage.unwrapping", ELEMENT_DOUBLE, tracker->unwrapper.fractions,
                         tracker->atoms * UNWRAPPER_NUMBERS_PER_ATOM);
    }
    if (tracker->last) {
        archive_transfer(archive, "stage.last", ELEMENT_DOUBLE, tracker->last,
                         frame_numbers(tracker));
    }
    if (tracker->first) {
        archive_transfer(archive, "stage.first", ELEMENT_DOUBLE, tracker->first,
                         frame_numbers(tracker));
        archive_transfer(archive, "stage.first_cell", ELEMENT_DOUBLE,
                         (double *)tracker->first_cell.vector, 9);
    }
}

/* A file may lack this section, and then a flip right after its last frame goes unseen. */
static const char LAST_CELL[] = "stage.last_cell";

void tracker_save(const struct tracker *tracker, struct archive *archive) {
    boundary_save(&tracker->rule, archive);
    archive_put_integer(archive, "stage.has_begun", tracker->has_begun);
    transfer_arrays(tracker, archive);
    if (tracker->rule.unwraps) {
        archive_put(archive, LAST_CELL, ELEMENT_DOUBLE, tracker->last_cell.vector, 9);
    }
}

bool tracker_load(struct tracker *tracker, struct archive *archive, struct fault *fault) {
    tracker->has_begun = archive_get_integer(archive, "stage.has_begun", 0, 1);
    transfer_arrays(tracker, archive);
    if (archive_count(archive, LAST_CELL) > 0) {
        archive_get(archive, LAST_CELL, ELEMENT_DOUBLE, tracker->last_cell.vector, 9);
    }
    tracker->first_cell.periodic = tracker->rule.periodic;
    return archive_check(archive, fault) &&
           (!tracker->first || !tracker->has_begun || cell_prepare(&tracker->first_cell) ||
            FAIL(fault, FAULT_CONFLICT, "the accumulator file is damaged: a cell is flat"));
}

static size_t find_astray(struct tracker *tracker, const struct tracker *later) {
    follow_cell(tracker, &later->first_cell);
    return unwrapper_find_astray(&tracker->unwrapper, &later->first_cell,
                                 axes_of(later, later->first, 0).along);
}

bool tracker_agrees_with(struct tracker *tracker, const struct tracker *later) {
    return find_astray(tracker, later) == 0;
}

static const char BETWEEN_PARTS[] = "from one part to the next";

/* Follows the atoms to where the later part begins. All must then be off by the same images. */
static bool check_images(struct tracker *tracker, struct tracker *later,
                         const struct atom_list *atom_list, struct fault *fault) {
    size_t astray = find_astray(tracker, later);
    struct axes first = axes_of(later, later->first, 0);
    if (unwrapper_step(&tracker->unwrapper, tracker->instructions, &later->first_cell, first.along,
                       first.along) > MAX_SURE_STEP) {
        warn_of_jump(tracker, BETWEEN_PARTS, &later->first_cell);
    }
    return astray == 0 ||
           FAIL_PARAMETER(
               fault, FAULT_IMPOSSIBLE_REQUEST, "merge",
               "the parts were unwrapped apart and disagree where they meet: atoms %" PRId64
               " and %" PRId64 " differ by a cell from one to the next; use continue_from, which "
               "carries the unwrapping on, or a file with image flags",
               atom_list->id[0], atom_list->id[astray]);
}

bool tracker_check_join(struct tracker *tracker, struct tracker *later,
                        const struct atom_list *atom_list, struct fault *fault) {
    if (tracker->rule.unwraps) {
        return check_images(tracker, later, atom_list, fault);
    }
    if (tracker->last && atoms_jump(tracker, axes_of(tracker, tracker->last, 0).along,
                                    axes_of(later, later->first, 0).along, &later->first_cell)) {
        if (tracker->rule.boundary != BOUNDARY_NONE && tracker->rule.marked_unwrapped) {
            return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "merge",
                                  "the parts' unwrapped coordinates disagree where they meet: "
                                  "atoms jump by whole cells, as when a restart resets the image "
                                  "flags");
        }
        warn_of_jump(tracker, BETWEEN_PARTS, &later->first_cell);
    }
    return true;
}

void tracker_join(struct tracker *tracker, struct tracker *later) {
    struct tracker earlier = *tracker;
    tracker->unwrapper = later->unwrapper;
    tracker->last_cell = later->last_cell;
    tracker->last = later->last;
    later->unwrapper = earlier.unwrapper;
    later->last = earlier.last;
}
