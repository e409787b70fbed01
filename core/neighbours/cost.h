/* Estimates what a search will take from one frame, without searching it. */
#pragma once

#include "core/neighbours/space.h"

/* Returns the time that one core spends once a job, mostly on touching new pages. */
static inline double starting_seconds(size_t atoms) {
    return 4e-3 + 2.5e-7 * (double)atoms;
}

/* Returns about how many neighbours an atom would have if the atoms filled their range evenly. */
double neighbours_if_even(const struct space *space, double cutoff);

/* Returns about how many it really has, judging by both the atoms' range and a sample. */
double expected_neighbours(const struct space *space, double cutoff);
