#include "core/analysis/lindemann/backlog.h"

#include "core/base/memory.h"
#include "core/geometry/jumps.h"

#include <inttypes.h>
#include <stdio.h>

/* After a longer step, as a share of the cell, the opposite way round is nearly as likely. */
static const double MAX_SURE_STEP = 0.4;
/* What a thread places at once. */
enum { ITEM_POSITIONS = 16 << 10, PIECE_ATOMS = 64 };

static bool keeps_ends(const struct layout *layout) {
    return layout->follows || !layout->nearest_image || layout->options->shells > 0;
}

static bool keeps_last(const struct layout *layout) {
    return keeps_ends(layout) && !layout->follows;
}

uint64_t backlog_memory(const struct layout *layout) {
    size_t frames = layout->backlog_frames + keeps_ends(layout) + keeps_last(layout);
    size_t per_atom = 3 * frames + (layout->follows ? UNWRAPPER_NUMBERS_PER_ATOM : 0);
    size_t lattices = layout->nearest_image ? layout->backlog_frames : 0;
    return per_atom * layout->stride * sizeof(double) +
           lattices * (sizeof(struct lattice) + sizeof(double[3][3]));
}

bool backlog_init(struct backlog *backlog, const struct layout *layout,
                  const struct analysis_context *context, struct fault *fault) {
    size_t frame_bytes = 3 * layout->stride * sizeof(double), frames = layout->backlog_frames;
    *backlog = (struct backlog){layout, context, .positions = array_new(frames, frame_bytes)};
    bool ok = backlog->positions;
    if (layout->nearest_image) {
        backlog->cell_vectors = array_new(frames, sizeof *backlog->cell_vectors);
        backlog->lattices = array_new(frames, sizeof *backlog->lattices);
        ok = ok && backlog->cell_vectors && backlog->lattices;
    }
    if (keeps_ends(layout)) {
        backlog->first = array_new(1, frame_bytes);
        backlog->last = keeps_last(layout) ? array_new(1, frame_bytes) : NULL;
        ok = ok && backlog->first && (backlog->last || !keeps_last(layout));
    }
    return (ok || FAIL_MEMORY(fault)) &&
           (!layout->follows || unwrapper_init(&backlog->unwrapper, layout->atoms, fault));
}

void backlog_free(struct backlog *backlog) {
    array_free(backlog->positions);
    array_free(backlog->cell_vectors);
    array_free(backlog->lattices);
    array_free(backlog->last);
    array_free(backlog->first);
    unwrapper_free(&backlog->unwrapper);
    *backlog = (struct backlog){0};
}

struct axes {
    double *along[3];
};

static struct axes axes_of(const struct backlog *backlog, double *frames, size_t frame) {
    size_t stride = backlog->layout->stride;
    double *x = frames + 3 * frame * stride;
    return (struct axes){{x, x + stride, x + 2 * stride}};
}

struct placing {
    struct backlog *backlog;
    const struct frame *frames;
    size_t count, per_item;
    atomic_size_t first_doubtful; /* frame; `count` for none */
};

static void doubt(struct placing *placing, size_t frame) {
    size_t known = placing->first_doubtful;
    while (frame < known &&
           !atomic_compare_exchange_weak(&placing->first_doubtful, &known, frame)) {
    }
}

static struct axes axes_from(double *const along[3], size_t atom) {
    return (struct axes){{along[0] + atom, along[1] + atom, along[2] + atom}};
}

/* Another core has touched both last, and the runs are too short for the hardware to fetch ahead.
 */
static void fetch_ahead(struct axes from, struct axes to, size_t atoms) {
    for (int axis = 0; axis < 3; axis++) {
        for (size_t atom = 0; atom < atoms; atom += CACHE_LINE / sizeof(double)) {
            __builtin_prefetch(from.along[axis] + atom, 0);
            __builtin_prefetch(to.along[axis] + atom, 1);
        }
    }
}

/* On a copy of their state, which in place would share cache lines with another thread's. */
static void follow_piece(struct placing *placing, size_t first, size_t atoms) {
    struct backlog *backlog = placing->backlog;
    double numbers[UNWRAPPER_NUMBERS_PER_ATOM * PIECE_ATOMS];
    struct unwrapper piece = {atoms, numbers, numbers + 3 * atoms};
    unwrapper_copy(&piece, 0, &backlog->unwrapper, first, atoms);
    for (size_t f = 0; f < placing->count; f++) {
        const struct frame *frame = &placing->frames[f];
        size_t place = backlog->count + f;
        if (f + 1 < placing->count) {
            fetch_ahead(axes_from(frame[1].position, first),
                        axes_of(backlog, backlog->positions + first, place + 1), atoms);
        }
        if (unwrapper_step(&piece, &frame->cell, axes_from(frame->position, first).along,
                           axes_of(backlog, backlog->positions + first, place).along) >
            MAX_SURE_STEP) {
            doubt(placing, f);
        }
    }
    unwrapper_copy(&backlog->unwrapper, first, &piece, 0, atoms);
}

static void follow_atoms(void *context, size_t item, int worker) {
    (void)worker;
    struct placing *placing = context;
    size_t end = min_size(placing->backlog->layout->atoms, (item + 1) * placing->per_item);
    for (size_t first = item * placing->per_item; first < end; first += PIECE_ATOMS) {
        follow_piece(placing, first, min_size(PIECE_ATOMS, end - first));
    }
}

static bool atoms_jump(const struct layout *layout, double *const before[3], double *const after[3],
                       const struct cell *cell) {
    return cell->periodic == AXES_NONE
               ? !layout->marked_unwrapped && jumps_across_extent(before, after, layout->atoms)
               : jumps_across_cell(before, after, layout->atoms, cell, layout->marked_unwrapped);
}

static void copy_frames(void *context, size_t item, int worker) {
    (void)worker;
    struct placing *placing = context;
    struct backlog *backlog = placing->backlog;
    size_t end = min_size(placing->count, (item + 1) * placing->per_item);
    for (size_t f = item * placing->per_item; f < end; f++) {
        const struct frame *frame = &placing->frames[f];
        struct axes placed = axes_of(backlog, backlog->positions, backlog->count + f);
        for (int axis = 0; axis < 3; axis++) {
            memcpy(placed.along[axis], frame->position[axis], frame->atoms * sizeof(double));
        }
        if (backlog->last && f < placing->first_doubtful && (f > 0 || backlog->has_begun) &&
            atoms_jump(backlog->layout,
                       f > 0 ? frame[-1].position : axes_of(backlog, backlog->last, 0).along,
                       frame->position, &frame->cell)) {
            doubt(placing, f);
        }
    }
}

static void warn_of_steps(const struct backlog *backlog, const char *where,
                          const struct cell *cell) {
    struct warnings *warnings = backlog->context->warnings;
    if (backlog->layout->follows) {
        warn(warnings, "coarse_sampling",
             "an atom moves by over %g of the cell %s, so unwrapping it is a guess; write frames "
             "more often or with image flags%s",
             MAX_SURE_STEP, where,
             backlog->layout->nearest_image ? "; only the shells depend on it"
                                            : ", or use boundary=minimum_image");
    } else if (backlog->layout->marked_unwrapped) {
        warn(warnings, "wrapped_coordinates",
             "the coordinates are marked as unwrapped, but atoms jump by whole cells %s, as when "
             "a restart resets the image flags; that inflates the index, so analyse each side of "
             "it or use boundary=minimum_image",
             where);
    } else {
        warn(warnings, "wrapped_coordinates",
             "atoms jump across %s %s, which inflates the index; %s",
             cell->periodic ? "the cell" : "the whole system", where,
             cell->periodic ? "use boundary=unwrap or minimum_image"
                            : "if they were wrapped into a periodic box, give it with cell");
    }
}

static bool check_frame(const struct layout *layout, const struct frame *frame,
                        struct fault *fault) {
    if (layout->boundary != BOUNDARY_NONE && frame->cell.periodic != layout->periodic) {
        fault_set(fault, FAULT_IMPOSSIBLE_REQUEST, "periodic", 0,
                  "the periodic axes are not those of the first frame; give cell and periodic");
    } else if (layout->boundary == BOUNDARY_UNWRAP && layout->periodic != AXES_NONE &&
               frame->unwrapped != layout->marked_unwrapped) {
        fault_set(fault, FAULT_IMPOSSIBLE_REQUEST, "boundary", 0,
                  "the coordinates are %s here, unlike those of the first frame; analyse the two "
                  "stretches apart, or use boundary=minimum_image",
                  frame->unwrapped ? "unwrapped" : "wrapped");
    } else {
        return true;
    }
    fault_locate(fault, NULL, frame->index);
    return false;
}

static void set_lattice(struct backlog *backlog, size_t frame, const struct cell *cell) {
    const double *vectors = memcpy(backlog->cell_vectors[frame], cell->vector, sizeof cell->vector);
    bool same = frame > 0;
    for (int k = 0; same && k < 9; k++) {
        same = vectors[k] == vectors[k - 9];
    }
    if (same) {
        backlog->lattices[frame] = backlog->lattices[frame - 1];
    } else {
        lattice_from_cell(&backlog->lattices[frame], cell);
    }
}

static void place(struct placing *placing) {
    struct backlog *backlog = placing->backlog;
    const struct frame *first = placing->frames;
    size_t atoms = backlog->layout->atoms;
    if (!backlog->layout->follows) {
        placing->per_item = divide_up(ITEM_POSITIONS, atoms);
        team_for(backlog->context->team, divide_up(placing->count, placing->per_item), copy_frames,
                 placing);
        return;
    }
    if (!backlog->has_begun) {
        unwrapper_reset(&backlog->unwrapper, &first->cell, first->position);
        if (!backlog->counts_from_zero) {
            unwrapper_make_whole(&backlog->unwrapper, &first->cell);
        }
    }
    placing->per_item = round_up(ITEM_POSITIONS / (placing->count + 1) + 1, PIECE_ATOMS);
    team_for(backlog->context->team, divide_up(atoms, placing->per_item), follow_atoms, placing);
}

bool backlog_add(struct backlog *backlog, const struct frame *frames, size_t count,
                 struct fault *fault) {
    for (size_t f = 0; f < count; f++) {
        if (!check_frame(backlog->layout, &frames[f], fault)) {
            return false;
        }
        if (backlog->lattices) {
            set_lattice(backlog, backlog->count + f, &frames[f].cell);
        }
    }
    struct placing placing = {backlog, frames, count, .first_doubtful = count};
    place(&placing);
    if (placing.first_doubtful < count) {
        char where[48];
        snprintf(where, sizeof where, "on the way to frame %" PRId64,
                 frames[placing.first_doubtful].index);
        warn_of_steps(backlog, where, &frames[placing.first_doubtful].cell);
    }
    size_t frame_bytes = 3 * backlog->layout->stride * sizeof(double);
    backlog->count += count;
    if (backlog->first && !backlog->has_begun) {
        memcpy(backlog->first, backlog->positions, frame_bytes);
        backlog->first_cell = frames->cell;
    }
    if (backlog->last) {
        memcpy(backlog->last, backlog_frames(backlog, backlog->count - 1, 1).positions,
               frame_bytes);
    }
    backlog->has_begun = true;
    return true;
}

void backlog_drop(struct backlog *backlog, size_t count) {
    backlog->count -= count;
    memmove(backlog->positions, backlog_frames(backlog, count, 0).positions,
            backlog->count * 3 * backlog->layout->stride * sizeof(double));
    if (backlog->lattices) {
        memmove(backlog->lattices, backlog->lattices + count,
                backlog->count * sizeof *backlog->lattices);
        memmove(backlog->cell_vectors, backlog->cell_vectors + count,
                backlog->count * sizeof *backlog->cell_vectors);
    }
}

void backlog_rewind(struct backlog *backlog) {
    backlog->count = 0;
    backlog->has_begun = false;
}

/* The backlog's arrays of doubles, which saving and loading go through alike. */
struct saved_array {
    const char *name;
    void *values; /* NULL where the layout has none */
    size_t count;
};

enum { SECTIONS = 6 };

static void list_sections(const struct backlog *backlog, struct saved_array sections[SECTIONS]) {
    size_t frame = 3 * backlog->layout->stride, atoms = backlog->layout->atoms;
    const struct saved_array all[SECTIONS] = {
        {"stage.positions", backlog->positions, backlog->count * frame},
        {"stage.cells", backlog->cell_vectors, backlog->count * 9},
        {"stage.unwrapping", backlog->unwrapper.fractions, atoms * UNWRAPPER_NUMBERS_PER_ATOM},
        {"stage.last", backlog->last, frame},
        {"stage.first", backlog->first, frame},
        {"stage.first_cell", backlog->first ? (void *)backlog->first_cell.vector : NULL, 9}};
    memcpy(sections, all, sizeof all);
}

void backlog_save(const struct backlog *backlog, struct archive *archive) {
    archive_put_integer(archive, "stage.has_begun", backlog->has_begun);
    archive_put_integer(archive, "stage.frames", (int64_t)backlog->count);
    archive_put(archive, "stage.first_origin", ELEMENT_DOUBLE, backlog->first_cell.origin, 3);
    struct saved_array sections[SECTIONS];
    list_sections(backlog, sections);
    for (const struct saved_array *section = sections; section < sections + SECTIONS; section++) {
        if (section->values) {
            archive_put(archive, section->name, ELEMENT_DOUBLE, section->values, section->count);
        }
    }
}

bool backlog_load(struct backlog *backlog, size_t most_frames, struct archive *archive,
                  struct fault *fault) {
    backlog->has_begun = archive_get_integer(archive, "stage.has_begun", 0, 1);
    backlog->count = (size_t)archive_get_integer(archive, "stage.frames", 0, (int64_t)most_frames);
    archive_get(archive, "stage.first_origin", ELEMENT_DOUBLE, backlog->first_cell.origin, 3);
    struct saved_array sections[SECTIONS];
    list_sections(backlog, sections);
    for (const struct saved_array *section = sections; section < sections + SECTIONS; section++) {
        if (section->values) {
            archive_get(archive, section->name, ELEMENT_DOUBLE, section->values, section->count);
        }
    }
    backlog->first_cell.periodic = backlog->layout->periodic;
    bool sound = !backlog->first || !backlog->has_begun || cell_prepare(&backlog->first_cell);
    for (size_t frame = 0; sound && backlog->lattices && frame < backlog->count; frame++) {
        struct cell cell = {.periodic = backlog->layout->periodic};
        memcpy(cell.vector, backlog->cell_vectors[frame], sizeof cell.vector);
        sound = cell_prepare(&cell);
        if (sound) {
            set_lattice(backlog, frame, &cell);
        }
    }
    return archive_check(archive, fault) &&
           (sound ||
            FAIL(fault, FAULT_CONFLICT, "the accumulator file is damaged: a cell is flat"));
}

size_t backlog_find_astray(const struct backlog *backlog, const struct backlog *later) {
    return unwrapper_find_astray(&backlog->unwrapper, &later->first_cell,
                                 axes_of(backlog, later->first, 0).along);
}

/* Follows the atoms to where the later part begins. All must then be off by the same images. */
static bool check_images(struct backlog *backlog, const struct backlog *later,
                         const struct atom_list *atom_list, struct fault *fault) {
    size_t astray = backlog_find_astray(backlog, later);
    if (unwrapper_step(&backlog->unwrapper, &later->first_cell,
                       axes_of(backlog, later->first, 0).along,
                       axes_of(backlog, backlog->positions, 0).along) > MAX_SURE_STEP) {
        warn_of_steps(backlog, "from one part to the next", &later->first_cell);
    }
    return astray == 0 ||
           FAIL_PARAMETER(
               fault, FAULT_IMPOSSIBLE_REQUEST, "merge",
               "the parts were unwrapped apart and disagree where they meet: atoms %" PRId64
               " and %" PRId64 " differ by a cell from one to the next; use continue_from, which "
               "carries the unwrapping on, or a file with image flags",
               atom_list->id[0], atom_list->id[astray]);
}

static bool check_seam(struct backlog *backlog, const struct backlog *later,
                       const struct atom_list *atom_list, struct fault *fault) {
    const struct layout *layout = backlog->layout;
    if (layout->follows && !check_images(backlog, later, atom_list, fault)) {
        return false;
    }
    if (backlog->last && atoms_jump(layout, axes_of(backlog, backlog->last, 0).along,
                                    axes_of(backlog, later->first, 0).along, &later->first_cell)) {
        if (layout->boundary != BOUNDARY_NONE && layout->marked_unwrapped) {
            return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "merge",
                                  "the parts' unwrapped coordinates disagree where they meet: "
                                  "atoms jump by whole cells, as when a restart resets the image "
                                  "flags");
        }
        warn_of_steps(backlog, "from one part to the next", &later->first_cell);
    }
    return true;
}

bool backlog_join(struct backlog *backlog, struct backlog *later, const struct atom_list *atom_list,
                  struct fault *fault) {
    if (!backlog->context->parts_adjoin && !check_seam(backlog, later, atom_list, fault)) {
        return false;
    }
    struct backlog joined = *later, left = *backlog;
    joined.layout = backlog->layout;
    joined.context = backlog->context;
    joined.first = backlog->first;
    joined.first_cell = backlog->first_cell;
    left.first = later->first;
    *backlog = joined;
    *later = left;
    return true;
}
