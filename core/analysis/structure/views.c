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
     /* The kinds have darker shades of their atoms' colours. */
     {{"per_frame.solid", .colour = "#a64fc4"}, {"per_frame.fcc", .colour = "#2ca02c"},
      {"per_frame.hcp", .colour = "#e0524d"}, {"per_frame.bcc", .colour = "#5b6cff"},
      {"per_frame.ico", .colour = "#d9a400"}, {"per_frame.other", .faint = true}},
     .y_label = "Share of atoms"},
    {"bond_order", "Bond order in each frame", PLOT_LINES, {{"per_frame.q6"}, {"per_frame.q4"}},
     .y_label = "Mean over the atoms", .tables = "per_frame"},
    {"largest_solid", "Largest solid cluster in each frame", PLOT_LINES,
     {{"per_frame.largest_solid"}}, .y_label = "Atoms", .tables = "per_frame"},
    {"kinds", "Kinds of structure", PLOT_BARS, {{"fcc"}, {"hcp"}, {"bcc"}, {"ico"}, {"other"}},
     "Kind", "Share of atoms", .notes = {"solid {solid:.1%}"}, .tables = "summary"},
    {"per_atom", "q6 of the atoms", PLOT_SPREAD, {{"per_atom.q6"}}, "q6, as a mean over the frames",
     .mark = {"mean {q6:.3f}", "q6"}},
    {0}};

static const struct headline_fact headline[] = {
    {"Solid", "*{solid:.1%}* of the atoms, and {largest_solid:.0f} in the largest cluster"},
    {"Kinds", "fcc {fcc:.1%}, hcp {hcp:.1%}, bcc {bcc:.1%}, ico {ico:.1%}, other {other:.1%}"},
    {"Bond order", "*q6 = {q6:.3f}* and q4 = {q4:.3f}, within {parameters.cutoff}{Å}"
     "|no atom has a neighbour within {parameters.cutoff}{Å}"},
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
    .comparison = "solid fcc hcp bcc ico other q4 q6 largest_solid",
};
