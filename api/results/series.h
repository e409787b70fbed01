/* Fills a chart's series from a result's arrays, which may be of any length. */
#pragma once

#include "api/results/chart.h"
#include "api/results/result.h"

/* One column of an array. With no node, the numbers count from `first`. */
struct strand {
    const json_t *node;
    size_t column;
    int first;
};

/* Where the points are too many, it keeps the lowest and the highest of each stretch, so that the
 * line looks the same. */
bool series_read_curve(struct series *series, const struct result *result, struct strand x,
                       struct strand y, struct fault *fault);

/* Bars for an array whose entry n says how often n came. Where they are too many, neighbours are
 * added up. Sets the width of a bar. */
bool series_read_histogram(struct series *series, const struct result *result, const json_t *counts,
                           double *width, struct fault *fault);

/* Bars for how the values of an array are spread. */
bool series_read_spread(struct series *series, const struct result *result, const json_t *values,
                        double *width, struct fault *fault);
