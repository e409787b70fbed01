/* Fills a chart from a declared plot. The dashboard does the same in api/web/plots/plots.js. */
#pragma once

#include "api/results/chart.h"
#include "api/results/result.h"

/* `chart` begins as zero, and then borrows from the results, which must all have the plot. Several
 * results, up to MAX_SERIES, are overlaid with the first curve of each. */
bool plot_fill_chart(struct chart *chart, const struct analysis *analysis,
                     const struct plot_view *plot, const struct result *results, size_t count,
                     struct fault *fault);
