/* The first peak and the first minimum of one curve, by the rule of the automatic cutoff
 * (core/neighbours/first_shell.h). They need only the pairs, so a curve with no g has them too. */
#pragma once

#include "core/analysis/rdf/setup.h"

#define NO_BIN SIZE_MAX

struct peak_bins {
    size_t peak;    /* The highest bin near the top of the smoothed peak. */
    size_t minimum; /* The bin whose upper edge is nearest to the minimum. */
};

/* `pairs` has each bin's ordered pairs around so many centres. What is not clear is NO_BIN. */
struct peak_bins peak_find(const struct rdf_setup *setup, const double *pairs, double centres);
