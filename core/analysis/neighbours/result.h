/* The fields of a neighbours result that follow from its sums. */
#pragma once

#include "core/driver/accumulators.h"

/* Returns the mean count, or the mean distance to the kth nearest. */
double neighbours_value(const struct accumulators *sums);

bool neighbours_finish(const struct accumulators *sums, struct report *report, struct fault *fault);
