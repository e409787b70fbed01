#include "core/neighbours/search.h"

#include "core/base/common.h"

#include <float.h>

/* This is in units of the search's reach. Floats lose precision in a longer tile. */
static const double MAX_TILE_LENGTH = 256;
/* This is in column widths. A longer tile has left its column, and would gather too much. */
static const double MAX_TILE_WIDTHS = 4;

struct bounding_box {
    double low[3], high[3];
};

struct layer_range {
    size_t first[3], last[3];
};

static inline double lesser(double a, double b) {
    return a < b ? a : b;
}

static inline double greater(double a, double b) {
    return a > b ? a : b;
}

void search_begin(struct search *search, const struct search_task *task) {
    const struct space *space = &task->grid->space;
    search->task = *task;
    search->reach = task->cutoff * (1 + space->slack_rate) + space->slack;
    search->box_filter.scale = 1 / search->reach;
    for (int c = 0; c < 3; c++) {
        search->box_filter.position[c] = task->grid->position[c];
    }
    search->tests = 0;
}

/* Takes slots into the tile while they stay close together. */
static void choose_tile(struct search *search, size_t first, size_t end, struct bounding_box *box) {
    const struct grid *grid = search->task.grid;
    double longest = lesser(MAX_TILE_LENGTH * search->reach, MAX_TILE_WIDTHS * grid->width);
    struct bounding_box now;
    for (int c = 0; c < 3; c++) {
        now.low[c] = now.high[c] = grid->position[c][first];
    }
    size_t slot = first + 1;
    for (end = min_size(end, first + grid->tile); slot < end; slot++) {
        struct bounding_box grown;
        double length = 0;
        for (int c = 0; c < 3; c++) {
            grown.low[c] = lesser(now.low[c], grid->position[c][slot]);
            grown.high[c] = greater(now.high[c], grid->position[c][slot]);
            length = greater(length, grown.high[c] - grown.low[c]);
        }
        if (length > longest) {
            break;
        }
        now = grown;
    }
    search->first = first;
    search->centres = slot - first;
    *box = now;
}

static bool tile_has_centre(const struct search *search) {
    const struct search_task *task = &search->task;
    bool found = !task->is_centre;
    for (size_t c = 0; !found && c < search->centres; c++) {
        found = task->is_centre[task->grid->class[search->first + c]];
    }
    return found;
}

/* Rounding to floats moves each end of a pair by half an epsilon of its distance from the origin,
 * and the kernels' arithmetic adds at most six epsilons of the reach. */
static void set_precision(struct search *search, const struct bounding_box *box) {
    struct box_filter *box_filter = &search->box_filter;
    double corner = 0;
    for (int c = 0; c < 3; c++) {
        search->origin[c] = 0.5 * (box->low[c] + box->high[c]);
        double half = greater(box->high[c] - search->origin[c], search->origin[c] - box->low[c]);
        half *= box_filter->scale;
        box_filter->half_edge[c] = (float)(half * (1 + 2 * FLT_EPSILON));
        corner += half * half;
    }
    double cutoff = search->task.cutoff * box_filter->scale;
    search->error = FLT_EPSILON * (6 + 1.1 * sqrt(corner)) + (1 - cutoff);
    search->doubt = search_doubt(search, search->task.cutoff);
    box_filter->square = search->doubt.outer;
}

/* Returns the range of each axis's coordinate in which the tile's pairs lie. */
static struct bounding_box find_range(const struct search *search) {
    const struct grid *grid = search->task.grid;
    const double *x = grid->position[0], *y = grid->position[1], *z = grid->position[2];
    struct bounding_box range;
    for (int k = 0; k < 3; k++) {
        const struct axis *axis = &grid->space.axis[k];
        double low = INFINITY, high = -INFINITY, margin = search->reach * axis->per_length;
        for (size_t slot = search->first; slot < search->first + search->centres; slot++) {
            double u = axis_coordinate(axis, x[slot], y[slot], z[slot]);
            low = lesser(low, u);
            high = greater(high, u);
        }
        range.low[k] = low - margin;
        range.high[k] = high + margin;
    }
    return range;
}

static void visit_block(struct search *search) {
    struct candidates *block = &search->block;
    if (block->count > 0 && !team_aborted(search->task.team)) {
        candidates_pad(block);
        search->task.visit(search, search->task.context);
    }
    block->count = 0;
    search->holds_tile = false;
}

static void gather_slots(struct search *search, size_t first, size_t end) {
    if (!search->task.visit) {
        search->tests += first < end ? search->centres * (end - first) : 0;
        return;
    }
    while (first < end) {
        size_t here = min_size(end - first, MAX_CANDIDATES - search->block.count);
        search->task.kernels->gather(&search->box_filter, first, first + here, &search->block);
        first += here;
        if (search->block.count > MAX_CANDIDATES - MAX_TILE) {
            visit_block(search);
        }
    }
}

/* A half search takes the later slots, and the tile's own in one of two opposite images. */
static void gather_run(struct search *search, size_t first, size_t end, bool forward) {
    size_t tile_end = search->first + search->centres;
    if (search->task.half) {
        first = max_size(first, forward ? search->first : tile_end);
    } else if (search->box_filter.image == HOME_IMAGE && first < tile_end && end > search->first) {
        gather_slots(search, first, search->first);
        first = tile_end;
    }
    gather_slots(search, first, end);
}

static void gather_columns(struct search *search, const struct layer_range *range, bool forward) {
    const struct grid *grid = search->task.grid;
    const size_t *first = range->first, *last = range->last;
    /* Looking into very many columns takes longer than testing every atom. */
    if ((last[0] - first[0] + 1) * (last[1] - first[1] + 1) > 64 + grid->atoms / 16) {
        gather_run(search, 0, grid->atoms, forward);
        return;
    }
    for (size_t a = first[0]; a <= last[0]; a++) {
        for (size_t b = first[1]; b <= last[1]; b++) {
            size_t end = grid_first_slot(grid, grid_cell(grid, a, b, last[2]) + 1);
            if (!search->task.half || end > search->first) {
                size_t begin = grid_first_slot(grid, grid_cell(grid, a, b, first[2]));
                gather_run(search, begin, end, forward);
            }
        }
    }
}

static void gather_image(struct search *search, const struct bounding_box *range,
                         const int64_t image[3], uint32_t number) {
    const struct grid *grid = search->task.grid;
    const struct axis *axis = grid->space.axis;
    struct layer_range layers;
    for (int k = 0; k < 3; k++) {
        layers.first[k] = layers_find(&grid->layers[k], range->low[k] - (double)image[k]);
        layers.last[k] = layers_find(&grid->layers[k], range->high[k] - (double)image[k]);
        search->box_filter.origin[k] = search->origin[k] - ((double)image[0] * axis[0].vector[k] +
                                                            (double)image[1] * axis[1].vector[k] +
                                                            (double)image[2] * axis[2].vector[k]);
    }
    int64_t leading = image[0] ? image[0] : image[1] ? image[1] : image[2];
    search->box_filter.image = leading ? number : HOME_IMAGE;
    /* Brute force tests every atom of the cell itself. */
    search->box_filter.square = grid->one_cell && !leading ? INFINITY : search->doubt.outer;
    gather_columns(search, &layers, leading > 0);
}

static int64_t round_down(double value) {
    int64_t whole = (int64_t)value;
    return whole - ((double)whole > value);
}

static void gather_images(struct search *search) {
    struct bounding_box range = find_range(search);
    int64_t *first = search->first_image, *count = search->images, image[3];
    for (int k = 0; k < 3; k++) {
        const struct axis *axis = &search->task.grid->space.axis[k];
        first[k] = axis->periodic ? -round_down(axis->high - range.low[k]) : 0;
        count[k] = axis->periodic ? round_down(range.high[k] - axis->low) - first[k] + 1 : 1;
    }
    uint32_t number = HOME_IMAGE;
    for (image[0] = first[0]; image[0] < first[0] + count[0]; image[0]++) {
        for (image[1] = first[1]; image[1] < first[1] + count[1]; image[1]++) {
            for (image[2] = first[2]; image[2] < first[2] + count[2]; image[2]++) {
                gather_image(search, &range, image, ++number);
            }
            if (team_aborted(search->task.team)) {
                return;
            }
        }
    }
}

static void gather_tile(struct search *search) {
    struct box_filter *box_filter = &search->box_filter;
    memcpy(box_filter->origin, search->origin, sizeof box_filter->origin);
    box_filter->image = HOME_IMAGE;
    search->block.count = 0;
    search->holds_tile = true;
    gather_slots(search, search->first, search->first + search->centres);
    for (size_t place = 0; place < search->block.count; place++) {
        for (int c = 0; c < 3; c++) {
            search->centre[place][c] = search->block.position[c][place];
        }
    }
}

void search_slots(struct search *search, size_t first, size_t end) {
    for (; first < end && !team_aborted(search->task.team); first += search->centres) {
        struct bounding_box box;
        choose_tile(search, first, end, &box);
        if (!tile_has_centre(search)) {
            continue;
        }
        set_precision(search, &box);
        gather_tile(search);
        gather_images(search);
        visit_block(search);
        if (search->task.end_tile) {
            search->task.end_tile(search, search->task.context);
        }
    }
}

size_t search_select(struct search *search, size_t centre) {
    const struct search_task *task = &search->task;
    pair_selector *select =
        task->grid->one_cell ? task->kernels->select_rare : task->kernels->select;
    const float *at = search->centre[centre];
    if (!search->holds_tile || task->half) {
        size_t from = search->holds_tile ? centre + 1 : 0;
        return select(&search->block, from, at, search->doubt.outer, &search->hits);
    }
    search->block.position[0][centre] = INFINITY;
    size_t count = select(&search->block, 0, at, search->doubt.outer, &search->hits);
    search->block.position[0][centre] = at[0];
    return count;
}

void search_shift(const struct search *search, size_t slot, uint32_t image, int32_t shift[3]) {
    const struct grid *grid = search->task.grid;
    double steps[3] = {0};
    if (grid->wrapped[slot]) {
        space_turns(&grid->space, grid->atom[slot], steps);
    } else if (image == HOME_IMAGE) {
        shift[0] = shift[1] = shift[2] = 0;
        return;
    }
    uint32_t rest = image - 1;
    for (int k = 2; k >= 0; k--) {
        uint32_t count = (uint32_t)search->images[k];
        steps[k] =
            (image == HOME_IMAGE ? 0 : (double)(search->first_image[k] + rest % count)) - steps[k];
        rest /= count;
    }
    space_shift(&grid->space, steps, shift);
}

struct neighbour search_neighbour(const struct search *search, size_t centre, size_t place) {
    const struct grid *grid = search->task.grid;
    const struct frame *frame = grid->space.frame;
    size_t from = search->first + centre, to = search->block.slot[place];
    struct neighbour neighbour = {.atom = grid->atom[to]};
    search_shift(search, to, search->block.image[place], neighbour.shift);
    if (!grid->wrapped[from] && !grid->wrapped[to]) {
        /* The grid has the same numbers as the frame here, and they are in the cache. */
        neighbour.distance =
            shifted_distance(grid->position, from, to, &frame->cell, neighbour.shift);
        return neighbour;
    }
    int32_t own[3];
    search_shift(search, from, HOME_IMAGE, own);
    for (int c = 0; c < 3; c++) {
        neighbour.shift[c] -= own[c];
    }
    neighbour.distance = shifted_distance(frame->position, grid->atom[from], neighbour.atom,
                                          &frame->cell, neighbour.shift);
    return neighbour;
}

uint32_t search_count(struct search *search, size_t centre) {
    if (!(search->holds_tile && search->task.half)) {
        uint32_t sure =
            search->task.kernels->count(&search->block, search->centre[centre], search->doubt);
        if (sure != COUNT_IN_DOUBT) {
            return sure - search->holds_tile;
        }
    }
    uint32_t within = 0;
    for (size_t hit = 0, hits = search_select(search, centre); hit < hits; hit++) {
        within += search_hit_is_within(search, centre, hit);
    }
    return within;
}
