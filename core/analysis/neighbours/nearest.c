/* Most atoms have a few more than k neighbours within the grid's cutoff, and are done a tile at a
 * time. The rest search on their own. */
#include "core/analysis/neighbours/nearest.h"

enum { MAX_FOUND = 128, AT_ONCE = 8 };

typedef double two_doubles __attribute__((vector_size(16)));
typedef int64_t two_counts __attribute__((vector_size(16)));

static const double DIGIT = (double)((int64_t)1 << SUM_DIGIT_BITS);

struct nearest_search {
    struct nearest_sums sums;
    struct neighbour_list *neighbour_list;
    size_t found[MAX_TILE]; /* It is above MAX_FOUND where they did not fit. */
    double distance[MAX_TILE][MAX_FOUND + AT_ONCE];
};

double nearest_unit(const struct frame *frame, size_t k) {
    double furthest = MIN_LENGTH;
    for (int c = 0; c < 3; c++) {
        const double *position = frame->position[c], *vector = frame->cell.vector[c];
        double most = 0;
#pragma omp simd reduction(max : most) simdlen(8)
        for (size_t atom = 0; atom < frame->atoms; atom++) {
            most = fabs(position[atom]) > most ? fabs(position[atom]) : most;
        }
        furthest += 2 * most;
        furthest += cell_is_periodic(&frame->cell, c) ? (double)k * sqrt(dot3(vector, vector)) : 0;
    }
    return ldexp(2, ilogb(furthest));
}

static inline void add_distance(const struct nearest_sums *sums, size_t rank, double share) {
    for (int64_t *digit = sums->digits + rank * SUM_DIGITS, d = 0; d < SUM_DIGITS; d++) {
        share *= DIGIT;
        int64_t whole = (int64_t)share;
        digit[d] += whole;
        share -= (double)whole;
    }
}

double nearest_sum(struct nearest_sums sums, size_t rank) {
    double share = 0;
    for (size_t d = SUM_DIGITS; d-- > 0;) {
        share = (share + (double)sums.digits[rank * SUM_DIGITS + d]) / DIGIT;
    }
    return share * sums.unit;
}

static void search_alone(const struct nearest_search *nearest, const struct search_task *task,
                         size_t slot) {
    neighbour_list_nearest(nearest->neighbour_list, task, slot, nearest->sums.k);
    for (size_t rank = 0; rank < nearest->neighbour_list->count; rank++) {
        double distance = neighbour_list_items(nearest->neighbour_list)[rank].distance;
        add_distance(&nearest->sums, rank, distance / nearest->sums.unit);
    }
}

static void measure_block(struct search *search, void *context) {
    struct nearest_search *nearest = context;
    double cutoff = search->task.cutoff;
    for (size_t centre = 0; centre < search->centres; centre++) {
        size_t hits = search_select(search, centre), found = nearest->found[centre];
        if (found + hits > MAX_FOUND) {
            nearest->found[centre] = MAX_FOUND + 1;
            continue;
        }
        for (size_t hit = 0; hit < hits; hit++) {
            double distance = search_distance(search, centre, search->hits.place[hit]);
            nearest->distance[centre][found] = distance;
            found += distance < cutoff;
        }
        nearest->found[centre] = found;
    }
}

/* A distance's rank is the number of smaller ones, which takes no branch to guess. Equal ones get
 * the same rank, and leave the next ranks at 0. */
static void add_smallest(const struct nearest_sums *sums, double *distance, size_t count) {
    double sorted[MAX_FOUND + 1], per_unit = 1 / sums->unit, last = 0;
    memset(sorted, 0, sums->k * sizeof *sorted);
    for (size_t pad = 0; pad < AT_ONCE; pad++) {
        distance[count + pad] = INFINITY;
    }
    for (size_t first = 0; first < count; first += AT_ONCE) {
        two_doubles own[AT_ONCE / 2];
        two_counts rank[AT_ONCE / 2] = {{0}};
        memcpy(own, distance + first, sizeof own);
        for (size_t other = 0; other < count; other++) {
            for (size_t half = 0; half < AT_ONCE / 2; half++) {
                rank[half] -= distance[other] < own[half];
            }
        }
        for (size_t d = 0; d < AT_ONCE; d++) {
            sorted[rank[d / 2][d % 2]] = own[d / 2][d % 2];
        }
    }
    for (size_t rank = 0; rank < sums->k; rank++) {
        last = sorted[rank] > last ? sorted[rank] : last;
        add_distance(sums, rank, last * per_unit);
    }
}

static void end_tile(struct search *search, void *context) {
    struct nearest_search *nearest = context;
    for (size_t centre = 0; centre < search->centres; centre++) {
        size_t found = nearest->found[centre];
        if (found >= nearest->sums.k && found <= MAX_FOUND) {
            add_smallest(&nearest->sums, nearest->distance[centre], found);
        } else {
            search_alone(nearest, &search->task, search->first + centre);
        }
        nearest->found[centre] = 0;
    }
}

void nearest_sum_slots(const struct search_task *task, struct nearest_sums sums,
                       struct neighbour_list *neighbour_list, size_t first, size_t end) {
    struct nearest_search nearest;
    nearest.sums = sums;
    nearest.neighbour_list = neighbour_list;
    memset(nearest.found, 0, sizeof nearest.found);
    if (sums.k > MAX_TILED_K) {
        for (size_t slot = first; slot < end; slot++) {
            search_alone(&nearest, task, slot);
        }
        return;
    }
    struct search search;
    search_begin(&search,
                 &(struct search_task){task->grid, task->kernels, task->team, task->grid->cutoff,
                                       .visit = measure_block, &nearest, end_tile});
    search_slots(&search, first, end);
}
