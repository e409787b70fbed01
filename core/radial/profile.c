#include "core/radial/profile.h"

#include "core/base/common.h"
#include "core/radial/shell_sums.h"

#include <math.h>

double radial_profile_reach(const struct radial_profile *profile) {
    double square = 0;
    for (size_t d = 0; d < profile->dimensions; d++) {
        square += (double)(profile->shape[d] - 1) * (double)(profile->shape[d] - 1);
    }
    return shells_in(profile->spacing, profile->bin_width) * sqrt(square);
}

double radial_profile_memory(const struct radial_profile *profile) {
    return RADIAL_STORAGE_BYTES + (double)profile->bins * (sizeof(struct shell_sum) + 4 * 8);
}

static void walk_elements(const void *context, size_t first, size_t end,
                          const struct shells *shells) {
    const struct radial_profile *profile = context;
    size_t length = profile->shape[profile->dimensions - 1];
    while (first < end) {
        struct radial_row row = {profile->values + first,
                                 min_size(end - first, length - first % length),
                                 (double)(first % length), profile->spacing, .quadratic = 1};
        size_t rest = first / length;
        for (size_t d = profile->dimensions - 1; d-- > 0; rest /= profile->shape[d]) {
            double index = (double)(rest % profile->shape[d]);
            row.square += index * index;
        }
        shells_add_row(shells, &row);
        first += row.count;
    }
}

static bool report_shells(const struct shells *shells, struct report *report, struct fault *fault) {
    size_t bins = shells->count;
    double *r = array_new(3 * bins, sizeof *r);
    int64_t *count = array_new(bins, sizeof *count);
    bool ok = (r && count) || FAIL_MEMORY(fault);
    if (ok) {
        double *sum = r + bins, *mean = sum + bins;
        for (size_t bin = 0; bin < bins; bin++) {
            r[bin] = ((double)bin + 0.5) * shells->width;
            sum[bin] = shells->sums[bin].sum;
            count[bin] = shells->sums[bin].count;
            mean[bin] = count[bin] ? sum[bin] / (double)count[bin] : NAN;
        }
        report_array(report, "r", ELEMENT_DOUBLE, r, bins);
        report_array(report, "sum", ELEMENT_DOUBLE, sum, bins);
        report_array(report, "count", ELEMENT_INT64, count, bins);
        report_array(report, "mean", ELEMENT_DOUBLE, mean, bins);
    }
    array_free(r);
    array_free(count);
    return ok;
}

bool radial_profile_report(const struct radial_profile *profile, struct team *team,
                           struct report *report, struct fault *fault) {
    size_t elements = 1;
    for (size_t d = 0; d < profile->dimensions; d++) {
        elements *= profile->shape[d];
    }
    struct radial_walk walk = {elements, (double)elements, walk_elements, profile};
    struct shells shells = {profile->bins, profile->bin_width};
    struct storage storage = {0};
    bool ok = shells_sum(&shells, &walk, &storage, (struct subteam){team}, fault) &&
              report_shells(&shells, report, fault);
    storage_free(&storage);
    return ok;
}
