#include "core/analysis/rdf/rdf.h"

static const char TOTAL[] = "{parameters.type_a} to {parameters.type_b}|{parameters.type_a} to all"
                            "|all to {parameters.type_b}|All";

/* clang-format off */
static const struct table_view tables[] = {
    {"partials", "g coordination counts partials"},
    {"total", "g coordination counts", .path = "counts"},
    {0}};

static const struct plot_view plots[] = {
    {"g", "Radial distribution function", PLOT_LINES, {{"g", TOTAL}, {"partials.*.g"}},
     .level = "1", .tables = "partials total"},
    {"coordination", "Running coordination number", PLOT_LINES,
     {{"coordination", TOTAL}, {"partials.*.coordination"}}, .tables = "partials total"},
    {0}};

static const struct headline_fact headline[] = {
    {"Bins", "*{parameters.bins}*, out to r = {parameters.r_max}{Å}"},
    {"Highest peak", "*g = {g[argmax(g)]:.4g}* at r = {r[argmax(g)]:.4g}{Å}"},
    {"Coordination", "*{coordination[last]}* within r = {parameters.r_max}{Å}"},
    {0}};
/* clang-format on */

const struct views rdf_views = {
    .title = "Radial distribution",
    .brief = "g(r)",
    .purpose = "g(r) and the running coordination number, for all atoms and by type.",
    .value_name = "peak g",
    .tables = tables,
    .plots = plots,
    .headline = headline,
    .comparison = "peak_r=r[argmax(g)] peak_g=g[argmax(g)] coordination=coordination[last]",
};
