/* What a search will take, told from one frame without searching it. */
#pragma once

#include "core/neighbours/space.h"

/* About how many neighbours an atom has: the larger of what the atoms' range and a sample say. */
double expected_neighbours(const struct space *space, double cutoff);
