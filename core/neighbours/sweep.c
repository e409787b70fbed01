#include "core/neighbours/sweep.h"

#include "core/base/common.h"

#include <float.h>

/* In reaches. Floats lose precision in a longer tile. */
static const double MAX_TILE_LENGTH = 256;
/* In column widths. A longer tile has left its column, and would gather too much. */
static const double MAX_TILE_WIDTHS = 4;

struct box {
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

void sweep_begin(struct sweep *sweep, const struct sweep_task *task) {
    const struct space *space = &task->grid->space;
    sweep->task = *task;
    sweep->reach = task->cutoff * (1 + space->slack_rate) + space->slack;
    sweep->sieve.scale = 1 / sweep->reach;
    for (int c = 0; c < 3; c++) {
        sweep->sieve.position[c] = task->grid->position[c];
    }
    sweep->tests = 0;
}

/* Takes slots into the tile while they stay close together. */
static void choose_tile(struct sweep *sweep, size_t first, size_t end, struct box *box) {
    const struct grid *grid = sweep->task.grid;
    double longest = lesser(MAX_TILE_LENGTH * sweep->reach, MAX_TILE_WIDTHS * grid->width);
    struct box now;
    for (int c = 0; c < 3; c++) {
        now.low[c] = now.high[c] = grid->position[c][first];
    }
    size_t slot = first + 1;
    for (end = min_size(end, first + grid->tile); slot < end; slot++) {
        struct box grown;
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
    sweep->first = first;
    sweep->centres = slot - first;
    *box = now;
}

static bool tile_has_centre(const struct sweep *sweep) {
    const struct sweep_task *task = &sweep->task;
    bool found = !task->is_centre;
    for (size_t c = 0; !found && c < sweep->centres; c++) {
        found = task->is_centre[task->grid->class[sweep->first + c]];
    }
    return found;
}

/* Narrowing moves each end of a pair by half an epsilon of its distance from the origin, and the
 * kernels' arithmetic adds at most six epsilons of the reach. */
static void set_precision(struct sweep *sweep, const struct box *box) {
    struct sieve *sieve = &sweep->sieve;
    double corner = 0;
    for (int c = 0; c < 3; c++) {
        sweep->origin[c] = 0.5 * (box->low[c] + box->high[c]);
        double half = greater(box->high[c] - sweep->origin[c], sweep->origin[c] - box->low[c]);
        half *= sieve->scale;
        sieve->half_edge[c] = (float)(half * (1 + 2 * FLT_EPSILON));
        corner += half * half;
    }
    double cutoff = sweep->task.cutoff * sieve->scale;
    sweep->error = FLT_EPSILON * (6 + 1.1 * sqrt(corner)) + (1 - cutoff);
    double inner = greater(0, cutoff - sweep->error), outer = cutoff + sweep->error;
    sweep->doubt = (struct doubt){(float)(inner * inner), (float)(outer * outer)};
    sieve->square = sweep->doubt.outer;
}

/* The range of each axis's coordinate that the tile's pairs lie in. */
static struct box find_range(const struct sweep *sweep) {
    const struct grid *grid = sweep->task.grid;
    const double *x = grid->position[0], *y = grid->position[1], *z = grid->position[2];
    struct box range;
    for (int k = 0; k < 3; k++) {
        const struct axis *axis = &grid->space.axis[k];
        double low = INFINITY, high = -INFINITY, margin = sweep->reach * axis->per_length;
        for (size_t slot = sweep->first; slot < sweep->first + sweep->centres; slot++) {
            double u = axis_coordinate(axis, x[slot], y[slot], z[slot]);
            low = lesser(low, u);
            high = greater(high, u);
        }
        range.low[k] = low - margin;
        range.high[k] = high + margin;
    }
    return range;
}

static void visit_block(struct sweep *sweep) {
    struct candidates *block = &sweep->block;
    if (block->count > 0 && !team_aborted(sweep->task.team)) {
        for (size_t pad = 0; pad < PAIR_PADDING; pad++) {
            block->position[0][block->count + pad] = INFINITY;
            block->position[1][block->count + pad] = 0;
            block->position[2][block->count + pad] = 0;
        }
        sweep->task.visit(sweep, sweep->task.context);
    }
    block->count = 0;
    sweep->holds_tile = false;
}

static void gather_slots(struct sweep *sweep, size_t first, size_t end) {
    if (!sweep->task.visit) {
        sweep->tests += first < end ? sweep->centres * (end - first) : 0;
        return;
    }
    while (first < end) {
        size_t here = min_size(end - first, MAX_CANDIDATES - sweep->block.count);
        sweep->task.kernels->gather(&sweep->sieve, first, first + here, &sweep->block);
        first += here;
        if (sweep->block.count > MAX_CANDIDATES - MAX_TILE) {
            visit_block(sweep);
        }
    }
}

/* A half sweep takes the later slots, and the tile's own in one of two opposite images. */
static void gather_run(struct sweep *sweep, size_t first, size_t end, bool forward) {
    size_t tile_end = sweep->first + sweep->centres;
    if (sweep->task.half) {
        first = max_size(first, forward ? sweep->first : tile_end);
    } else if (sweep->sieve.image == HOME_IMAGE && first < tile_end && end > sweep->first) {
        gather_slots(sweep, first, sweep->first);
        first = tile_end;
    }
    gather_slots(sweep, first, end);
}

static void gather_columns(struct sweep *sweep, const struct layer_range *range, bool forward) {
    const struct grid *grid = sweep->task.grid;
    const size_t *first = range->first, *last = range->last;
    /* Looking into very many columns takes longer than testing every atom. */
    if ((last[0] - first[0] + 1) * (last[1] - first[1] + 1) > 64 + grid->atoms / 16) {
        gather_run(sweep, 0, grid->atoms, forward);
        return;
    }
    for (size_t a = first[0]; a <= last[0]; a++) {
        for (size_t b = first[1]; b <= last[1]; b++) {
            size_t end = grid_first_slot(grid, grid_cell(grid, a, b, last[2]) + 1);
            if (!sweep->task.half || end > sweep->first) {
                size_t begin = grid_first_slot(grid, grid_cell(grid, a, b, first[2]));
                gather_run(sweep, begin, end, forward);
            }
        }
    }
}

static void gather_image(struct sweep *sweep, const struct box *range, const int64_t image[3],
                         uint32_t number) {
    const struct grid *grid = sweep->task.grid;
    const struct axis *axis = grid->space.axis;
    struct layer_range layers;
    for (int k = 0; k < 3; k++) {
        layers.first[k] = layers_find(&grid->layers[k], range->low[k] - (double)image[k]);
        layers.last[k] = layers_find(&grid->layers[k], range->high[k] - (double)image[k]);
        sweep->sieve.origin[k] = sweep->origin[k] - ((double)image[0] * axis[0].vector[k] +
                                                     (double)image[1] * axis[1].vector[k] +
                                                     (double)image[2] * axis[2].vector[k]);
    }
    int64_t leading = image[0] ? image[0] : image[1] ? image[1] : image[2];
    sweep->sieve.image = leading ? number : HOME_IMAGE;
    /* Brute force tests every atom of the cell itself. */
    sweep->sieve.square = grid->one_cell && !leading ? INFINITY : sweep->doubt.outer;
    gather_columns(sweep, &layers, leading > 0);
}

static int64_t round_down(double value) {
    int64_t whole = (int64_t)value;
    return whole - ((double)whole > value);
}

static void gather_images(struct sweep *sweep) {
    struct box range = find_range(sweep);
    int64_t *first = sweep->first_image, *count = sweep->images, image[3];
    for (int k = 0; k < 3; k++) {
        const struct axis *axis = &sweep->task.grid->space.axis[k];
        first[k] = axis->periodic ? -round_down(axis->high - range.low[k]) : 0;
        count[k] = axis->periodic ? round_down(range.high[k] - axis->low) - first[k] + 1 : 1;
    }
    uint32_t number = HOME_IMAGE;
    for (image[0] = first[0]; image[0] < first[0] + count[0]; image[0]++) {
        for (image[1] = first[1]; image[1] < first[1] + count[1]; image[1]++) {
            for (image[2] = first[2]; image[2] < first[2] + count[2]; image[2]++) {
                gather_image(sweep, &range, image, ++number);
            }
            if (team_aborted(sweep->task.team)) {
                return;
            }
        }
    }
}

static void gather_tile(struct sweep *sweep) {
    struct sieve *sieve = &sweep->sieve;
    memcpy(sieve->origin, sweep->origin, sizeof sieve->origin);
    sieve->image = HOME_IMAGE;
    sweep->block.count = 0;
    sweep->holds_tile = true;
    gather_slots(sweep, sweep->first, sweep->first + sweep->centres);
    for (size_t place = 0; place < sweep->block.count; place++) {
        for (int c = 0; c < 3; c++) {
            sweep->centre[place][c] = sweep->block.position[c][place];
        }
    }
}

void sweep_slots(struct sweep *sweep, size_t first, size_t end) {
    for (; first < end && !team_aborted(sweep->task.team); first += sweep->centres) {
        struct box box;
        choose_tile(sweep, first, end, &box);
        if (!tile_has_centre(sweep)) {
            continue;
        }
        set_precision(sweep, &box);
        gather_tile(sweep);
        gather_images(sweep);
        visit_block(sweep);
        if (sweep->task.end_tile) {
            sweep->task.end_tile(sweep, sweep->task.context);
        }
    }
}

size_t sweep_select(struct sweep *sweep, size_t centre) {
    const struct sweep_task *task = &sweep->task;
    pair_selector *select =
        task->grid->one_cell ? task->kernels->select_rare : task->kernels->select;
    const float *at = sweep->centre[centre];
    if (!sweep->holds_tile || task->half) {
        size_t from = sweep->holds_tile ? centre + 1 : 0;
        return select(&sweep->block, from, at, sweep->doubt.outer, &sweep->hits);
    }
    sweep->block.position[0][centre] = INFINITY;
    size_t count = select(&sweep->block, 0, at, sweep->doubt.outer, &sweep->hits);
    sweep->block.position[0][centre] = at[0];
    return count;
}

void sweep_shift(const struct sweep *sweep, size_t slot, uint32_t image, int32_t shift[3]) {
    const struct grid *grid = sweep->task.grid;
    double steps[3] = {0};
    if (grid->wrapped[slot]) {
        space_turns(&grid->space, grid->atom[slot], steps);
    } else if (image == HOME_IMAGE) {
        shift[0] = shift[1] = shift[2] = 0;
        return;
    }
    uint32_t rest = image - 1;
    for (int k = 2; k >= 0; k--) {
        uint32_t count = (uint32_t)sweep->images[k];
        steps[k] =
            (image == HOME_IMAGE ? 0 : (double)(sweep->first_image[k] + rest % count)) - steps[k];
        rest /= count;
    }
    space_shift(&grid->space, steps, shift);
}

struct partner sweep_partner(const struct sweep *sweep, size_t centre, size_t place) {
    const struct grid *grid = sweep->task.grid;
    const struct frame *frame = grid->space.frame;
    size_t from = sweep->first + centre, to = sweep->block.slot[place];
    struct partner partner = {.atom = grid->atom[to]};
    sweep_shift(sweep, to, sweep->block.image[place], partner.shift);
    if (!grid->wrapped[from] && !grid->wrapped[to]) {
        /* The same numbers as the frame's, and in the cache. */
        partner.distance = shifted_distance(grid->position, from, to, &frame->cell, partner.shift);
        return partner;
    }
    int32_t own[3];
    sweep_shift(sweep, from, HOME_IMAGE, own);
    for (int c = 0; c < 3; c++) {
        partner.shift[c] -= own[c];
    }
    partner.distance = shifted_distance(frame->position, grid->atom[from], partner.atom,
                                        &frame->cell, partner.shift);
    return partner;
}

uint32_t sweep_count(struct sweep *sweep, size_t centre) {
    if (!(sweep->holds_tile && sweep->task.half)) {
        uint32_t sure =
            sweep->task.kernels->count(&sweep->block, sweep->centre[centre], sweep->doubt);
        if (sure != COUNT_IN_DOUBT) {
            return sure - sweep->holds_tile;
        }
    }
    uint32_t within = 0;
    for (size_t hit = 0, hits = sweep_select(sweep, centre); hit < hits; hit++) {
        within += sweep_hit_is_within(sweep, centre, hit);
    }
    return within;
}
