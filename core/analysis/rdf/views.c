#include "core/analysis/rdf/rdf.h"

static const char TOTAL[] = "{parameters.type_a} to {parameters.type_b}|{parameters.type_a} to all"
                            "|all to {parameters.type_b}|All";

/* clang-format off */
static const struct table_view tables[] = {
    {"partials", "g coordination counts partials"},
    {"total", "g coordination counts", .path = "counts"},
    {"first_shell", "peak_r=first_peak.r peak_g=first_peak.g minimum_r=first_minimum.r "
     "minimum_g=first_minimum.g first_minimum.coordination", .path = "frames"},
    {"partial_shells", "partials", "pair=*", "partials.*.first_peak", .printed = true},
    {0}};

static const struct plot_view plots[] = {
    {"g", "Radial distribution function", PLOT_LINES, {{"g", TOTAL}, {"partials.*.g"}},
     .level = "1", .mark = {"first minimum {first_minimum.r:.4g}", "first_minimum.r"},
     .tables = "partials total"},
    {"coordination", "Running coordination number", PLOT_LINES,
     {{"coordination", TOTAL}, {"partials.*.coordination"}},
     .mark = {"first shell {first_minimum.coordination:.4g}", "first_minimum.r"},
     .tables = "partials total"},
    {0}};

static const struct headline_fact headline[] = {
    {"Bins", "*{parameters.bins}*, out to r = {parameters.r_max}{Å}"},
    {"Highest peak", "*g = {g[argmax(g)]:.4g}* at r = {r[argmax(g)]:.4g}{Å}"},
    {"First shell", "*{first_minimum.coordination:.4g}* atoms, with the peak at r = "
     "{first_peak.r:.4g} and the minimum at {first_minimum.r:.4g}{Å}|no clear minimum"},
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
    .comparison_added = "minimum_r=first_minimum.r first_shell=first_minimum.coordination",
};
