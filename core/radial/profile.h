/* The mean of an array of any dimension, by the distance of each element from the first. */
#pragma once

#include "core/base/team.h"
#include "core/driver/report.h"

enum { MAX_PROFILE_DIMENSIONS = 64 };

struct radial_profile {
    size_t dimensions;
    size_t shape[MAX_PROFILE_DIMENSIONS]; /* each at least 1; the last runs fastest */
    const double *values;
    double spacing, bin_width;
    size_t bins; /* 1 to MAX_BINS */
};

/* The distance of the last element, in bin widths. */
double radial_profile_reach(const struct radial_profile *profile);

/* Beside the values. */
double radial_profile_memory(const struct radial_profile *profile);

/* Reports `r`, `sum`, `count` and `mean`. For the team's leader. */
bool radial_profile_report(const struct radial_profile *profile, struct team *team,
                           struct report *report, struct fault *fault);
