#include "core/analysis/neighbours/neighbours.h"

/* clang-format off */
static const struct table_view tables[] = {
    {"pairs"},
    {"per_frame"},
    {"per_atom", "mean=per_atom per_atom_volume"},
    {"histogram", "count=histogram", "neighbours=#"},
    {"kth_distance", "distance=kth_distance", "k=#", .printed = true},
    {"summary", "parameters.cutoff mean min max", .path = "frames"},
    {"by_type", "mean=by_type", "centre=* neighbour=*"},
    {0}};

static const struct plot_view plots[] = {
    {"histogram", "Neighbour histogram", PLOT_COUNTS, {{"histogram", "Share of atoms (%)"}},
     "Neighbours", "Share of atoms (%)", .mark = {"mean {mean}", "mean"}},
    {"kth_distance", "Distance to the kth nearest neighbour", PLOT_DOTS, {{"kth_distance"}}, "k"},
    {"per_frame", "Neighbours in each frame", PLOT_LINES,
     {{"per_frame.mean"}, {"per_frame.max", .faint = true}, {"per_frame.min", .faint = true}},
     .y_label = "Neighbours", .fits_y = true},
    {"per_atom", "Mean neighbours of the atoms", PLOT_SPREAD, {{"per_atom"}},
     .mark = {"mean {mean}", "mean"}},
    {"volume", "Voronoi volumes of the atoms", PLOT_SPREAD, {{"per_atom_volume"}},
     .tables = "per_atom"},
    {0}};

static const struct headline_fact headline[] = {
    {"Neighbours", "*{mean}* on average within {parameters.cutoff}{Å}, from {min} to {max}"
     "|*{mean}* on average within {parameters.cutoffs:and}, from {min} to {max}"
     "|*{mean}* on average by Voronoi faces, from {min} to {max}"},
    {"Nearest", "at a mean distance of *{kth_distance[first]}{Å}*"},
    {0}};
/* clang-format on */

const struct views neighbours_views = {
    .title = "Neighbours",
    .brief = "Neighbours",
    .purpose = "How many atoms lie within a cutoff or share a Voronoi face, or how far away the "
               "nearest are.",
    .value_name = "mean",
    .tables = tables,
    .plots = plots,
    .headline = headline,
    .comparison = "mean min max kth_distance=kth_distance[last]",
};
