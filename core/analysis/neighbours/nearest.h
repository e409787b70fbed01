/* Sums the distances to the k nearest over a range of one frame's slots. The sums are in fixed
 * point, so ranges may run in any order and any place, and give the same bits. */
#pragma once

#include "core/neighbours/neighbour_list.h"

/* For a larger k each atom searches on its own, which is slower. */
enum { MAX_TILED_K = 64 };

/* A sum of up to MAX_ATOMS digits fits 63 bits. Three resolve a distance fully even where the
 * frame is 10^13 times as large. */
enum { SUM_DIGITS = 3, SUM_DIGIT_BITS = 33 };

struct nearest_sums {
    size_t k;
    double unit;     /* It comes from nearest_unit. */
    int64_t *digits; /* Each of the k has SUM_DIGITS to add to. They are not shared. */
};

/* Returns a power of two above any distance to the kth nearest. It depends on the frame alone. */
double nearest_unit(const struct frame *frame, size_t k);

/* It uses the task's grid, kernels and team. `neighbour_list` notes if memory runs out. */
void nearest_sum_slots(const struct search_task *task, struct nearest_sums sums,
                       struct neighbour_list *neighbour_list, size_t first, size_t end);

double nearest_sum(struct nearest_sums sums, size_t rank);
