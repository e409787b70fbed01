/* What a search will take, told from one frame without searching it. */
#pragma once

#include "core/neighbours/space.h"

/* Of one core, once a job: mostly the first touch of the frames' and the grid's pages. */
static inline double starting_seconds(size_t atoms) {
    return 4e-3 + 2.5e-7 * (double)atoms;
}

/* About how many neighbours an atom would have if the atoms filled their range evenly. */
double neighbours_if_even(const struct space *space, double cutoff);

/* About how many it has: the larger of what the atoms' range and a sample say. */
double expected_neighbours(const struct space *space, double cutoff);
