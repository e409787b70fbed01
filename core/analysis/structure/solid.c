#include "core/analysis/structure/solid.h"

#include "core/base/common.h"
#include "core/neighbours/schedule.h"

enum { FEWEST_NEIGHBOURS = 3 };
static const double LEAST_MEAN_PRODUCT = 0.5;
/* Products are added as whole multiples of 1 / FIXED_ONE, so that their order changes no bit. */
static const double FIXED_ONE = 0x1p36;

struct solid_search {
    struct search_task task;
    const struct atom_orders *atoms;
};

struct tile_products {
    const struct atom_orders *atoms;
    int64_t sum[MAX_TILE], neighbours[MAX_TILE];
};

static inline double product_of(const struct orientation *a, const struct orientation *b) {
    double lanes[2] = {a->component[Q6_COMPONENTS - 1] * b->component[Q6_COMPONENTS - 1], 0};
    for (int c = 0; c + 1 < Q6_COMPONENTS; c += 2) {
        lanes[0] += a->component[c] * b->component[c];
        lanes[1] += a->component[c + 1] * b->component[c + 1];
    }
    return lanes[0] + lanes[1];
}

static void add_products(struct search *search, void *context) {
    struct tile_products *tile = context;
    const struct orientation *orientation = tile->atoms->orientation;
    for (size_t centre = 0; centre < search->centres; centre++) {
        const struct orientation own = orientation[search->first + centre];
        int64_t sum = 0, neighbours = 0;
        for (size_t hit = 0, hits = search_select(search, centre); hit < hits; hit++) {
            if (search_hit_is_within(search, centre, hit)) {
                sum +=
                    (int64_t)(FIXED_ONE *
                              product_of(
                                  &own, &orientation[search->block.slot[search->hits.place[hit]]]));
                neighbours++;
            }
        }
        tile->sum[centre] += sum;
        tile->neighbours[centre] += neighbours;
    }
}

/* The grid's spare array says which slots are solid, since the next search goes by slots. */
static void judge_tile(struct search *search, void *context) {
    struct tile_products *tile = context;
    for (size_t centre = 0, slot = search->first; centre < search->centres; centre++, slot++) {
        int64_t neighbours = tile->neighbours[centre];
        search->task.grid->spare[slot] =
            neighbours >= FEWEST_NEIGHBOURS &&
            tile->sum[centre] > neighbours * (int64_t)(LEAST_MEAN_PRODUCT * FIXED_ONE);
        size_t atom = search->task.grid->atom[slot];
        tile->atoms->solid[atom] = search->task.grid->spare[slot];
        tile->atoms->likeness[atom] =
            neighbours >= FEWEST_NEIGHBOURS
                ? (float)((double)tile->sum[centre] / FIXED_ONE / (double)neighbours)
                : NAN;
        tile->atoms->parent[slot] = (uint32_t)slot;
        tile->sum[centre] = tile->neighbours[centre] = 0;
    }
}

static void judge_slots(void *context, size_t first, size_t end, int worker) {
    (void)worker;
    const struct solid_search *solid = context;
    struct tile_products tile = {solid->atoms};
    struct search search;
    search_begin(&search, &solid->task);
    search.task.visit = add_products;
    search.task.end_tile = judge_tile;
    search.task.context = &tile;
    search_slots(&search, first, end);
}

/* The clusters are a forest that all threads join at once. A slot's parent is never above it and
 * only ever moves towards the root, so a stale one is still right. */
static inline uint32_t root_of(uint32_t *parent, uint32_t slot) {
    uint32_t first = __atomic_load_n(&parent[slot], __ATOMIC_RELAXED), root = first;
    for (uint32_t above; (above = __atomic_load_n(&parent[root], __ATOMIC_RELAXED)) != root;) {
        root = above;
    }
    if (root != first) {
        __atomic_store_n(&parent[slot], root, __ATOMIC_RELAXED);
    }
    return root;
}

static inline void join_clusters(uint32_t *parent, uint32_t a, uint32_t b) {
    while ((a = root_of(parent, a)) != (b = root_of(parent, b))) {
        uint32_t higher = a > b ? a : b, lower = a > b ? b : a;
        if (__atomic_compare_exchange_n(&parent[higher], &higher, lower, false, __ATOMIC_RELAXED,
                                        __ATOMIC_RELAXED)) {
            return;
        }
    }
}

static void join_block(struct search *search, void *context) {
    const uint32_t *is_solid = search->task.grid->spare;
    for (size_t centre = 0, slot = search->first; centre < search->centres; centre++, slot++) {
        for (size_t hit = 0, hits = is_solid[slot] ? search_select(search, centre) : 0; hit < hits;
             hit++) {
            uint32_t other = search->block.slot[search->hits.place[hit]];
            if (is_solid[other] && search_hit_is_within(search, centre, hit)) {
                join_clusters(context, (uint32_t)slot, other);
            }
        }
    }
}

static void join_slots(void *context, size_t first, size_t end, int worker) {
    (void)worker;
    const struct solid_search *solid = context;
    struct search search;
    search_begin(&search, &solid->task);
    search.task.half = true;
    search.task.visit = join_block;
    search.task.context = solid->atoms->parent;
    search_slots(&search, first, end);
}

void solid_find(const struct search_task *task, const struct atom_orders *atoms,
                struct subteam subteam) {
    schedule_run(task, SCHEDULE_DYNAMIC, subteam, judge_slots,
                 &(struct solid_search){*task, atoms});
}

size_t solid_largest_cluster(const struct search_task *task, const struct atom_orders *atoms,
                             struct subteam subteam) {
    const struct grid *grid = task->grid;
    schedule_run(task, SCHEDULE_DYNAMIC, subteam, join_slots, &(struct solid_search){*task, atoms});
    if (team_aborted(task->team)) {
        return 0;
    }
    /* A root comes before the rest of its cluster, so its 1 in the spare array grows to the size.
     */
    size_t largest = 0;
    for (uint32_t slot = 0; slot < grid->atoms; slot++) {
        uint32_t root = root_of(atoms->parent, slot);

        grid->spare[root] += root != slot;
        largest = max_size(largest, grid->spare[root]);
    }
    return largest;
}
