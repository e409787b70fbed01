/* All pairs of one frame that are nearer than a cutoff, in time and memory that grow with the atoms
 * and the pairs. */
#pragma once

#include "core/base/team.h"
#include "core/kernels/instructions.h"
#include "core/trajectory/frame.h"

/* Pair p joins the atoms first[p] <= second[p], by their places in the frame, at the distance
 * |x[second] - x[first] + shift . cell| of the positions as written. Each periodic image is a pair
 * of its own, and comes once. Pairs that are near in space are near in the list, and the order does
 * not depend on the threads. A list that is all zeros is empty. */
struct pair_list {
    size_t count;
    uint32_t *first, *second;
    int32_t (*shift)[3];
};

enum { PAIR_LIST_BYTES_PER_PAIR = 20, PAIR_LIST_SCRATCH_PER_ATOM = 64 };

struct pair_list_request {
    struct team *team; /* The caller is its leader. */
    enum instruction_set instructions;
    double cutoff;
    uint64_t max_memory; /* A longer list is refused before it is allocated. */
};

/* The pairs are exactly those of a double-precision calculation. Only the axes in
 * frame->cell.periodic have images. On failure there is nothing to free. */
bool pair_list_build(struct pair_list *list, const struct frame *frame,
                     const struct pair_list_request *search, struct fault *fault);
void pair_list_free(struct pair_list *list);

/* Returns about how many neighbours an atom has. It takes milliseconds. */
double pair_list_expected_neighbours(const struct frame *frame, double cutoff);
