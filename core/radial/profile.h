/* The mean of an array of any dimension, by the distance of each element from the first. */
#pragma once

#include "core/base/team.h"
#include "core/driver/report.h"

enum { MAX_PROFILE_DIMENSIONS = 64 };

struct radial_profile {
    size_t dimensions;
    size_t shape[MAX_PROFILE_DIMENSIONS]; /* Each is at least 1, and the last runs fastest. */
    const double *values;
    double spacing, bin_width;
    size_t bins; /* It is from 1 to MAX_BINS. */
};

/* Returns the distance of the last element, in bin widths. */
double radial_profile_reach(const struct radial_profile *profile);

/* Returns the bytes that it needs beside the values. */
double radial_profile_memory(const struct radial_profile *profile);

/* Reports `r`, `sum`, `count` and `mean`. The team's leader calls it. */
bool radial_profile_report(const struct radial_profile *profile, struct team *team,
                           struct report *report, struct fault *fault);
