#include "core/analysis/structure/structure.h"

/* clang-format off */
static const struct table_view tables[] = {
    {"per_frame"},
    {"per_atom"},
    {"per_atom_per_frame"},
    {"summary", "parameters.cutoff fcc hcp bcc ico other solid q4 q6 largest_solid",
     .path = "frames"},
    {"by_type"},
    {0}};

static const struct plot_view plots[] = {
    {"per_frame", "Structure in each frame", PLOT_LINES,
     {{"per_frame.solid"}, {"per_frame.fcc"}, {"per_frame.hcp"}, {"per_frame.bcc"},
      {"per_frame.ico"}, {"per_frame.other", .faint = true}}, .y_label = "Share of atoms"},
    {"kinds", "Kinds of structure", PLOT_BARS, {{"fcc"}, {"hcp"}, {"bcc"}, {"ico"}, {"other"}},
     "Kind", "Share of atoms", .tables = "summary"},
    {0}};

static const struct headline_fact headline[] = {
    {"Solid", "*{solid:.1%}* of the atoms, and {largest_solid:.0f} in the largest cluster"},
    {"Bond order", "*q6 = {q6:.3f}* and q4 = {q4:.3f}, within {parameters.cutoff}{Å}"},
    {0}};
/* clang-format on */

const struct views structure_views = {
    .title = "Structure",
    .brief = "Structure",
    .purpose = "Which atoms are fcc, hcp, bcc or icosahedral, and how much is solid.",
    .value_name = "solid",
    .tables = tables,
    .plots = plots,
    .headline = headline,
    .comparison = "solid fcc hcp bcc ico q6",
};
