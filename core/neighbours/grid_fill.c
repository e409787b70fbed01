/* Moves the atoms to their slots. Doing that at once would miss the cache for every coordinate of a
 * large frame, so they are first dealt into buckets of slots, and each bucket is then put in order.
 */
#include "core/base/common.h"
#include "core/neighbours/grid_sort.h"

struct filling {
    struct grid *grid;
    const uint16_t *class_of_type;
    size_t buckets;
};

/* `class` holds each entry's place in its bucket until the bucket is in order. The processor
 * cannot foresee so many streams, so each one's next cache line is asked for. */
static void deal_array(void *context, size_t array, int worker) {
    (void)worker;
    const struct filling *filling = context;
    const struct grid *grid = filling->grid;
    const uint32_t *slot = grid->spare;
    size_t atoms = grid->atoms;
    uint32_t *next = grid->bucket_ends + array * round_up(filling->buckets, 16);
    for (size_t bucket = 0; bucket < filling->buckets; bucket++) {
        next[bucket] = (uint32_t)(bucket * BUCKET_SLOTS);
    }
    if (array < 3) {
        const double *from = grid->space.frame->position[array];
        double *to = grid->position[array];
        for (size_t atom = 0; atom < atoms; atom++) {
            double *entry = to + next[slot[atom] / BUCKET_SLOTS]++;
            __builtin_prefetch(entry + 8, 1);
            *entry = from[atom];
        }
        return;
    }
    for (size_t atom = 0; atom < atoms; atom++) {
        uint32_t entry = next[slot[atom] / BUCKET_SLOTS]++;
        __builtin_prefetch(grid->atom + entry + 16, 1);
        __builtin_prefetch(grid->class + entry + 32, 1);
        grid->atom[entry] = (uint32_t)atom;
        grid->class[entry] = (uint16_t)(slot[atom] % BUCKET_SLOTS);
    }
}

static inline void put_in_order(void *values, size_t size, const uint16_t *place, size_t count) {
    char copy[BUCKET_SLOTS * sizeof(double)];
    memcpy(copy, values, count * size);
    for (size_t entry = 0; entry < count; entry++) {
        memcpy((char *)values + place[entry] * size, copy + entry * size, size);
    }
}

static void wrap_slots(struct grid *grid, size_t first, size_t end) {
    const struct axis a = grid->space.axis[0], b = grid->space.axis[1], c = grid->space.axis[2];
    double *x = grid->position[0], *y = grid->position[1], *z = grid->position[2];
    double turns[BUCKET_SLOTS];
#pragma omp simd
    for (size_t slot = first; slot < end; slot++) {
        double along_a = axis_turns(&a, axis_coordinate(&a, x[slot], y[slot], z[slot]));
        double along_b = axis_turns(&b, axis_coordinate(&b, x[slot], y[slot], z[slot]));
        double along_c = axis_turns(&c, axis_coordinate(&c, x[slot], y[slot], z[slot]));
        x[slot] -= along_a * a.vector[0] + along_b * b.vector[0] + along_c * c.vector[0];
        y[slot] -= along_a * a.vector[1] + along_b * b.vector[1] + along_c * c.vector[1];
        z[slot] -= along_a * a.vector[2] + along_b * b.vector[2] + along_c * c.vector[2];
        turns[slot - first] = fabs(along_a) + fabs(along_b) + fabs(along_c);
    }
    for (size_t slot = first; slot < end; slot++) {
        grid->wrapped[slot] = turns[slot - first] > 0;
    }
}

static void finish_bucket(void *context, size_t bucket, int worker) {
    (void)worker;
    const struct filling *filling = context;
    struct grid *grid = filling->grid;
    size_t first = bucket * BUCKET_SLOTS, count = min_size(BUCKET_SLOTS, grid->atoms - first);
    for (int c = 0; c < 3; c++) {
        put_in_order(grid->position[c] + first, sizeof(double), grid->class + first, count);
    }
    put_in_order(grid->atom + first, sizeof *grid->atom, grid->class + first, count);
    if (grid->space.wraps) {
        wrap_slots(grid, first, first + count);
    } else {
        memset(grid->wrapped + first, 0, count * sizeof *grid->wrapped);
    }
    for (size_t slot = first; filling->class_of_type && slot < first + count; slot++) {
        grid->class[slot] = filling->class_of_type[frame_type(grid->space.frame, grid->atom[slot])];
    }
}

void grid_fill_slots(struct grid *grid, const uint16_t *class_of_type, struct subteam subteam) {
    struct filling filling = {grid, class_of_type, divide_up(grid->atoms, BUCKET_SLOTS)};
    subteam.alone |= filling.buckets < 2;
    subteam_for(subteam, MOVED_ARRAYS, deal_array, &filling);
    subteam_for(subteam, filling.buckets, finish_bucket, &filling);
}
