/* Draws one panel of a chart: its frame, its series and its legend. */
#pragma once

#include "api/results/axis.h"
#include "api/results/chart.h"

#define INK "#1f2933"
#define HEATING_INK "#c2410c"
#define COOLING_INK "#0072b2"

static inline bool panel_has_bars(const struct panel *panel) {
    return panel->style == CHART_BARS || panel->style == CHART_NAMED_BARS;
}

bool panel_has_legend(const struct chart *chart, const struct panel *panel);

/* `top` and `bottom` are on the page. Only the lowest panel has numbers on its x axis. */
void panel_draw(struct pen *pen, const struct chart *chart, const struct panel *panel,
                const struct chart_axis *x, double top, double bottom);
