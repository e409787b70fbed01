#include "core/analysis/lindemann/stage.h"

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

uint64_t stage_memory(const struct layout *layout) {
    size_t frames = layout->stage_frames + keeps_ends(layout) + keeps_last(layout);
    size_t per_atom = 3 * frames + (layout->follows ? UNWRAPPER_NUMBERS_PER_ATOM : 0);
    size_t lattices = layout->nearest_image ? layout->stage_frames : 0;
    return per_atom * layout->stride * sizeof(double) +
           lattices * (sizeof(struct lattice) + sizeof(double[3][3]));
}

bool stage_init(struct stage *stage, const struct layout *layout,
                const struct analysis_context *context, struct fault *fault) {
    size_t frame_bytes = 3 * layout->stride * sizeof(double), frames = layout->stage_frames;
    *stage = (struct stage){layout, context, .positions = array_new(frames, frame_bytes)};
    bool ok = stage->positions;
    if (layout->nearest_image) {
        stage->cell_vectors = array_new(frames, sizeof *stage->cell_vectors);
        stage->lattices = array_new(frames, sizeof *stage->lattices);
        ok = ok && stage->cell_vectors && stage->lattices;
    }
    if (keeps_ends(layout)) {
        stage->first = array_new(1, frame_bytes);
        stage->last = keeps_last(layout) ? array_new(1, frame_bytes) : NULL;
        ok = ok && stage->first && (stage->last || !keeps_last(layout));
    }
    return (ok || FAIL_MEMORY(fault)) &&
           (!layout->follows || unwrapper_init(&stage->unwrapper, layout->atoms, fault));
}

void stage_free(struct stage *stage) {
    array_free(stage->positions);
    array_free(stage->cell_vectors);
    array_free(stage->lattices);
    array_free(stage->last);
    array_free(stage->first);
    unwrapper_free(&stage->unwrapper);
    *stage = (struct stage){0};
}

struct axes {
    double *along[3];
};

static struct axes axes_of(const struct stage *stage, double *frames, size_t frame) {
    size_t stride = stage->layout->stride;
    double *x = frames + 3 * frame * stride;
    return (struct axes){{x, x + stride, x + 2 * stride}};
}

struct placing {
    struct stage *stage;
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
    struct stage *stage = placing->stage;
    double numbers[UNWRAPPER_NUMBERS_PER_ATOM * PIECE_ATOMS];
    struct unwrapper piece = {atoms, numbers, numbers + 3 * atoms};
    unwrapper_copy(&piece, 0, &stage->unwrapper, first, atoms);
    for (size_t f = 0; f < placing->count; f++) {
        const struct frame *frame = &placing->frames[f];
        size_t place = stage->count + f;
        if (f + 1 < placing->count) {
            fetch_ahead(axes_from(frame[1].position, first),
                        axes_of(stage, stage->positions + first, place + 1), atoms);
        }
        if (unwrapper_step(&piece, &frame->cell, axes_from(frame->position, first).along,
                           axes_of(stage, stage->positions + first, place).along) > MAX_SURE_STEP) {
            doubt(placing, f);
        }
    }
    unwrapper_copy(&stage->unwrapper, first, &piece, 0, atoms);
}

static void follow_atoms(void *context, size_t item, int worker) {
    (void)worker;
    struct placing *placing = context;
    size_t end = min_size(placing->stage->layout->atoms, (item + 1) * placing->per_item);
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
    struct stage *stage = placing->stage;
    size_t end = min_size(placing->count, (item + 1) * placing->per_item);
    for (size_t f = item * placing->per_item; f < end; f++) {
        const struct frame *frame = &placing->frames[f];
        struct axes placed = axes_of(stage, stage->positions, stage->count + f);
        for (int axis = 0; axis < 3; axis++) {
            memcpy(placed.along[axis], frame->position[axis], frame->atoms * sizeof(double));
        }
        if (stage->last && f < placing->first_doubtful && (f > 0 || stage->has_begun) &&
            atoms_jump(stage->layout,
                       f > 0 ? frame[-1].position : axes_of(stage, stage->last, 0).along,
                       frame->position, &frame->cell)) {
            doubt(placing, f);
        }
    }
}

static void warn_of_steps(const struct stage *stage, const char *where, const struct cell *cell) {
    struct warnings *warnings = stage->context->warnings;
    if (stage->layout->follows) {
        warn(warnings, "coarse_sampling",
             "an atom moves by over %g of the cell %s, so unwrapping it is a guess; write frames "
             "more often or with image flags%s",
             MAX_SURE_STEP, where,
             stage->layout->nearest_image ? "; only the shells depend on it"
                                          : ", or use boundary=minimum_image");
    } else if (stage->layout->marked_unwrapped) {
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

static void set_lattice(struct stage *stage, size_t frame, const struct cell *cell) {
    const double *vectors = memcpy(stage->cell_vectors[frame], cell->vector, sizeof cell->vector);
    bool same = frame > 0;
    for (int k = 0; same && k < 9; k++) {
        same = vectors[k] == vectors[k - 9];
    }
    if (same) {
        stage->lattices[frame] = stage->lattices[frame - 1];
    } else {
        lattice_from_cell(&stage->lattices[frame], cell);
    }
}

static void place(struct placing *placing) {
    struct stage *stage = placing->stage;
    const struct frame *first = placing->frames;
    size_t atoms = stage->layout->atoms;
    if (!stage->layout->follows) {
        placing->per_item = divide_up(ITEM_POSITIONS, atoms);
        team_for(stage->context->team, divide_up(placing->count, placing->per_item), copy_frames,
                 placing);
        return;
    }
    if (!stage->has_begun) {
        unwrapper_reset(&stage->unwrapper, &first->cell, first->position);
        if (!stage->counts_from_zero) {
            unwrapper_make_whole(&stage->unwrapper, &first->cell);
        }
    }
    placing->per_item = round_up(ITEM_POSITIONS / (placing->count + 1) + 1, PIECE_ATOMS);
    team_for(stage->context->team, divide_up(atoms, placing->per_item), follow_atoms, placing);
}

bool stage_add(struct stage *stage, const struct frame *frames, size_t count, struct fault *fault) {
    for (size_t f = 0; f < count; f++) {
        if (!check_frame(stage->layout, &frames[f], fault)) {
            return false;
        }
        if (stage->lattices) {
            set_lattice(stage, stage->count + f, &frames[f].cell);
        }
    }
    struct placing placing = {stage, frames, count, .first_doubtful = count};
    place(&placing);
    if (placing.first_doubtful < count) {
        char where[48];
        snprintf(where, sizeof where, "on the way to frame %" PRId64,
                 frames[placing.first_doubtful].index);
        warn_of_steps(stage, where, &frames[placing.first_doubtful].cell);
    }
    size_t frame_bytes = 3 * stage->layout->stride * sizeof(double);
    stage->count += count;
    if (stage->first && !stage->has_begun) {
        memcpy(stage->first, stage->positions, frame_bytes);
        stage->first_cell = frames->cell;
    }
    if (stage->last) {
        memcpy(stage->last, stage_frames(stage, stage->count - 1, 1).positions, frame_bytes);
    }
    stage->has_begun = true;
    return true;
}

void stage_drop(struct stage *stage, size_t count) {
    stage->count -= count;
    memmove(stage->positions, stage_frames(stage, count, 0).positions,
            stage->count * 3 * stage->layout->stride * sizeof(double));
    if (stage->lattices) {
        memmove(stage->lattices, stage->lattices + count, stage->count * sizeof *stage->lattices);
        memmove(stage->cell_vectors, stage->cell_vectors + count,
                stage->count * sizeof *stage->cell_vectors);
    }
}

void stage_rewind(struct stage *stage) {
    stage->count = 0;
    stage->has_begun = false;
}

/* The stage's arrays of doubles, which saving and loading go through alike. */
struct section {
    const char *name;
    void *values; /* NULL where the layout has none */
    size_t count;
};

enum { SECTIONS = 6 };

static void list_sections(const struct stage *stage, struct section sections[SECTIONS]) {
    size_t frame = 3 * stage->layout->stride, atoms = stage->layout->atoms;
    const struct section all[SECTIONS] = {
        {"stage.positions", stage->positions, stage->count * frame},
        {"stage.cells", stage->cell_vectors, stage->count * 9},
        {"stage.unwrapping", stage->unwrapper.fractions, atoms * UNWRAPPER_NUMBERS_PER_ATOM},
        {"stage.last", stage->last, frame},
        {"stage.first", stage->first, frame},
        {"stage.first_cell", stage->first ? (void *)stage->first_cell.vector : NULL, 9}};
    memcpy(sections, all, sizeof all);
}

void stage_save(const struct stage *stage, struct archive *archive) {
    archive_put_integer(archive, "stage.has_begun", stage->has_begun);
    archive_put_integer(archive, "stage.frames", (int64_t)stage->count);
    archive_put(archive, "stage.first_origin", ELEMENT_DOUBLE, stage->first_cell.origin, 3);
    struct section sections[SECTIONS];
    list_sections(stage, sections);
    for (const struct section *section = sections; section < sections + SECTIONS; section++) {
        if (section->values) {
            archive_put(archive, section->name, ELEMENT_DOUBLE, section->values, section->count);
        }
    }
}

bool stage_load(struct stage *stage, size_t most_frames, struct archive *archive,
                struct fault *fault) {
    stage->has_begun = archive_get_integer(archive, "stage.has_begun", 0, 1);
    stage->count = (size_t)archive_get_integer(archive, "stage.frames", 0, (int64_t)most_frames);
    archive_get(archive, "stage.first_origin", ELEMENT_DOUBLE, stage->first_cell.origin, 3);
    struct section sections[SECTIONS];
    list_sections(stage, sections);
    for (const struct section *section = sections; section < sections + SECTIONS; section++) {
        if (section->values) {
            archive_get(archive, section->name, ELEMENT_DOUBLE, section->values, section->count);
        }
    }
    stage->first_cell.periodic = stage->layout->periodic;
    bool sound = !stage->first || !stage->has_begun || cell_prepare(&stage->first_cell);
    for (size_t frame = 0; sound && stage->lattices && frame < stage->count; frame++) {
        struct cell cell = {.periodic = stage->layout->periodic};
        memcpy(cell.vector, stage->cell_vectors[frame], sizeof cell.vector);
        sound = cell_prepare(&cell);
        if (sound) {
            set_lattice(stage, frame, &cell);
        }
    }
    return archive_check(archive, fault) &&
           (sound ||
            FAIL(fault, FAULT_CONFLICT, "the accumulator file is damaged: a cell is flat"));
}

size_t stage_find_astray(const struct stage *stage, const struct stage *later) {
    return unwrapper_find_astray(&stage->unwrapper, &later->first_cell,
                                 axes_of(stage, later->first, 0).along);
}

/* Follows the atoms to where the later part begins. All must then be off by the same images. */
static bool check_images(struct stage *stage, const struct stage *later,
                         const struct roster *roster, struct fault *fault) {
    size_t astray = stage_find_astray(stage, later);
    if (unwrapper_step(&stage->unwrapper, &later->first_cell, axes_of(stage, later->first, 0).along,
                       axes_of(stage, stage->positions, 0).along) > MAX_SURE_STEP) {
        warn_of_steps(stage, "from one part to the next", &later->first_cell);
    }
    return astray == 0 ||
           FAIL_PARAMETER(
               fault, FAULT_IMPOSSIBLE_REQUEST, "merge",
               "the parts were unwrapped apart and disagree where they meet: atoms %" PRId64
               " and %" PRId64 " differ by a cell from one to the next; use continue_from, which "
               "carries the unwrapping on, or a file with image flags",
               roster->id[0], roster->id[astray]);
}

static bool check_seam(struct stage *stage, const struct stage *later, const struct roster *roster,
                       struct fault *fault) {
    const struct layout *layout = stage->layout;
    if (layout->follows && !check_images(stage, later, roster, fault)) {
        return false;
    }
    if (stage->last && atoms_jump(layout, axes_of(stage, stage->last, 0).along,
                                  axes_of(stage, later->first, 0).along, &later->first_cell)) {
        if (layout->boundary != BOUNDARY_NONE && layout->marked_unwrapped) {
            return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "merge",
                                  "the parts' unwrapped coordinates disagree where they meet: "
                                  "atoms jump by whole cells, as when a restart resets the image "
                                  "flags");
        }
        warn_of_steps(stage, "from one part to the next", &later->first_cell);
    }
    return true;
}

bool stage_join(struct stage *stage, struct stage *later, const struct roster *roster,
                struct fault *fault) {
    if (!stage->context->parts_adjoin && !check_seam(stage, later, roster, fault)) {
        return false;
    }
    struct stage joined = *later, left = *stage;
    joined.layout = stage->layout;
    joined.context = stage->context;
    joined.first = stage->first;
    joined.first_cell = stage->first_cell;
    left.first = later->first;
    *stage = joined;
    *later = left;
    return true;
}
