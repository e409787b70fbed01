/* Fills a chart from a declared plot and one result. The dashboard does the same in
 * api/web/plots/plots.js. */
#pragma once

#include "api/results/chart.h"
#include "api/results/result.h"

/* `chart` begins as zero, and then borrows from the result, which must have the plot. */
bool plot_fill_chart(struct chart *chart, const struct analysis *analysis,
                     const struct plot_view *plot, const struct result *result,
                     struct fault *fault);
