/* One of a result's plots as SVG, or the same plot of several results on one pair of axes. */
#pragma once

#include "api/results/chart.h"
#include "api/results/document.h"
#include "api/results/result.h"

/* Takes the results, also on failure. There are from 1 to MAX_SERIES, all of this analysis. With no
 * `plot`, it is the first that the first result has. */
struct document *svg_document(const struct analysis *analysis, struct result *results, size_t count,
                              const char *plot, struct fault *fault);
