/* Fills one panel with the curves that a plot declares, from one result. */
#pragma once

#include "api/results/series.h"

struct curve_work {
    struct panel *panel;
    const struct analysis *analysis;
    const struct plot_view *plot;
    const struct result *result;
    struct fault *fault;

    struct array_column x;
    double x_shift;
    bool parts_cooling;
    size_t wanted; /* It counts the series, with those that the panel has no room for. */
};

bool curves_add(struct curve_work *work, const struct plot_curve *curve);
