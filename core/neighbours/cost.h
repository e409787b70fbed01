/* What a search will take, told from one frame without searching it. */
#pragma once

#include "core/neighbours/space.h"

/* About how many neighbours an atom would have if the atoms filled their range evenly. */
double neighbours_if_even(const struct space *space, double cutoff);

/* About how many it has: the larger of what the atoms' range and a sample say. */
double expected_neighbours(const struct space *space, double cutoff);
