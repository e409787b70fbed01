/* Fills a chart's series from a result's arrays, which may be of any length. */
#pragma once

#include "api/results/chart.h"
#include "api/results/result.h"

/* One column of an array. With no node, the numbers count from `first`. */
struct array_column {
    const json_t *node;
    size_t column;
    int first;
};

/* Where the points are too many, it keeps the lowest and the highest of each stretch, so that the
 * line looks the same. */
bool series_read_curve(struct series *series, const struct result *result, struct array_column x,
                       struct array_column y, struct fault *fault);

/* Sets `is_cooling`, taking x for a temperature. It turns only where it then goes back by a fifth
 * of its range, which noise and the dip of a run that melts at constant power do not. */
void series_find_cooling(struct series *series);

/* The least and the greatest of an array's values. Both are NaN where it has none. */
struct value_range {
    double low, high;
};
bool series_read_range(struct value_range *range, const struct result *result, const json_t *values,
                       struct fault *fault);

/* Bars for an array whose entry n says how often n came. Where they are too many, adjacent ones are
 * added up. Sets the width of a bar. */
bool series_read_histogram(struct series *series, const struct result *result, const json_t *counts,
                           double *width, struct fault *fault);

/* Bars for how the values of an array are spread. */
bool series_read_spread(struct series *series, const struct result *result, const json_t *values,
                        double *width, struct fault *fault);
