#include "core/analysis/melting/melting.h"

static const struct table_view tables[] = {{"curve"}, {0}};

static const struct plot_view plots[] = {{"solid",
                                          "Solid share",
                                          PLOT_DOTS,
                                          {{"curve.solid"}},
                                          .better_x = "curve.temperature",
                                          .tables = "curve"},
                                         {0}};

static const struct headline_fact headline[] = {{"Melts", "at *{melting_temperature:.4g}*"}, {0}};

const struct views melting_views = {
    .title = "Melting",
    .brief = "Melting",
    .purpose = "When and where the sample melts or freezes.",
    .value_name = "solid",
    .tables = tables,
    .plots = plots,
    .headline = headline,
    .comparison = "melting_temperature freezing_temperature",
};
