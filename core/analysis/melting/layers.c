#include "core/analysis/melting/layers.h"

#include "core/driver/frame_search.h"

/* The further neighbours are those within so many cutoffs. */
static const double FURTHER = 1.6;
/* How far off an atom the centre of its neighbours lies at a surface, as a share of their reach. On
 * fcc (111) it is 0.22 for the near ones and 0.27 for the further, and one layer down 0 and 0.1. */
static const double LEAST_NEAR_OFFSET = 0.11, LEAST_FURTHER_OFFSET = 0.17;

struct layer_plan layers_plan(enum layering layering, const struct frame *moving, double cutoff) {
    if (layering == LAYERS_BY_DEPTH) {
        return (struct layer_plan){layering, DEPTH_LAYERS};
    }
    struct layer_plan plan = {layering, 1, INFINITY, -INFINITY};
    if (cell_is_periodic(&moving->cell, (int)layering)) {
        plan.low = moving->cell.origin[layering];
        plan.high = plan.low + cell_width(&moving->cell, (int)layering);
    } else {
        for (size_t atom = 0; atom < moving->atoms; atom++) {
            plan.low = fmin(plan.low, moving->position[layering][atom] - cutoff / 2);
            plan.high = fmax(plan.high, moving->position[layering][atom] + cutoff / 2);
        }
    }
    plan.count = (int64_t)fmax(1, fmin(MAX_LAYERS_BY_PLANE, rint((plan.high - plan.low) / cutoff)));
    return plan;
}

double layers_position(const struct layer_plan *plan, size_t layer) {
    return plan->layering == LAYERS_BY_DEPTH
               ? (double)layer
               : plan->low + ((double)layer + 0.5) / (double)plan->count * (plan->high - plan->low);
}

/* On an open axis, the outer planes also hold the atoms that have gone beyond them. */
static uint8_t plane_of(const struct layer_plan *plan, const struct frame *frame, size_t atom) {
    const struct cell *cell = &frame->cell;
    double share = (frame->position[plan->layering][atom] - plan->low) / (plan->high - plan->low);
    if (cell_is_periodic(cell, (int)plan->layering)) {
        double at[3];
        for (int c = 0; c < 3; c++) {
            at[c] = frame->position[c][atom] - cell->origin[c];
        }
        share = dot3(cell->reciprocal[plan->layering], at);
        share -= floor(share);
    }
    return (uint8_t)fmax(0, fmin(share * (double)plan->count, (double)plan->count - 1));
}

/* The steps to an atom's neighbours are summed as whole multiples of 1 / FIXED_ONE of the reach. */
struct lopsidedness {
    int64_t count, sum[3];
};

static const float FIXED_ONE = 1 << 16;

struct surface_search {
    struct search_task task;
    const uint32_t *member;
    uint8_t *layer;
};

struct surface_tile {
    const struct surface_search *surface;
    struct lopsidedness near[MAX_TILE], further[MAX_TILE];
};

static void add_steps(struct search *search, void *context) {
    struct surface_tile *tile = context;
    for (size_t centre = 0; centre < search->centres; centre++) {
        for (size_t hit = 0, hits = search_select(search, centre); hit < hits; hit++) {
            if (!search_hit_is_within(search, centre, hit)) {
                continue;
            }
            size_t place = search->hits.place[hit];
            int64_t step[3], square = 0;
            for (int c = 0; c < 3; c++) {
                step[c] = (int64_t)(FIXED_ONE *
                                    (search->block.position[c][place] - search->centre[centre][c]));
                square += step[c] * step[c];
            }
            bool is_near = (double)square * FURTHER * FURTHER < (double)FIXED_ONE * FIXED_ONE;
            for (int c = 0; c < 3; c++) {
                tile->further[centre].sum[c] += step[c];
                tile->near[centre].sum[c] += is_near * step[c];
            }
            tile->further[centre].count++;
            tile->near[centre].count += is_near;
        }
    }
}

static double offset_of(struct lopsidedness steps) {
    double sum[3] = {(double)steps.sum[0], (double)steps.sum[1], (double)steps.sum[2]};
    return sqrt(dot3(sum, sum)) / FIXED_ONE / (double)steps.count;
}

static void judge_tile(struct search *search, void *context) {
    struct surface_tile *tile = context;
    for (size_t centre = 0; centre < search->centres; centre++) {
        bool is_surface = offset_of(tile->near[centre]) * FURTHER > LEAST_NEAR_OFFSET &&
                          offset_of(tile->further[centre]) > LEAST_FURTHER_OFFSET;
        size_t atom = tile->surface->member[search->task.grid->atom[search->first + centre]];
        tile->surface->layer[atom] = tile->near[centre].count == 0 ? NO_LAYER
                                     : is_surface                  ? 0
                                                                   : DEPTH_LAYERS - 1;
        tile->near[centre] = tile->further[centre] = (struct lopsidedness){0};
    }
}

static void find_surface(void *context, size_t first, size_t end, int worker) {
    (void)worker;
    struct surface_tile tile = {context};
    struct search search;
    search_begin(&search, &tile.surface->task);
    search.task.visit = add_steps;
    search.task.end_tile = judge_tile;
    search.task.context = &tile;
    search_slots(&search, first, end);
}

static void count_bonds_from_surface(const struct pair_watch *pairs, uint8_t *layer) {
    const struct watched_pair *first = pair_watch_items(pairs);
    bool goes_deeper = true;
    for (uint8_t depth = 0; goes_deeper && depth + 2 < DEPTH_LAYERS; depth++) {
        goes_deeper = false;
        for (const struct watched_pair *pair = first; pair < first + pairs->count; pair++) {
            for (int end = 0; end < 2; end++) {
                if (layer[pair->atom[end]] == depth &&
                    layer[pair->atom[!end]] == DEPTH_LAYERS - 1) {
                    layer[pair->atom[!end]] = depth + 1;
                    goes_deeper = true;
                }
            }
        }
    }
}

bool layers_assign(const struct layer_plan *plan, const struct cohort *cohort,
                   const struct frame *moving, const struct pair_watch *pairs, double cutoff,
                   uint8_t *layer, struct fault *fault) {
    memset(layer, NO_LAYER, cohort->list.atoms);
    if (plan->layering != LAYERS_BY_DEPTH || moving->atoms == 0) {
        for (size_t atom = 0; atom < moving->atoms; atom++) {
            layer[cohort->member[atom]] = plane_of(plan, moving, atom);
        }
        return true;
    }
    struct frame_task task = {moving, cohort->context, {cohort->context->team}};
    struct surface_search surface = {.member = cohort->member, .layer = layer};
    if (!frame_search_begin(&task, moving, (struct grid_request){FURTHER * cutoff, "cutoff"}, 0,
                            &surface.task, fault)) {
        return false;
    }
    schedule_run(&surface.task, SCHEDULE_DYNAMIC, task.subteam, find_surface, &surface);
    count_bonds_from_surface(pairs, layer);
    return true;
}
