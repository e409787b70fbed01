#include "core/analysis/msd/msd.h"

/* clang-format off */
#define VALUE "{diffusion:.4g} ± {diffusion_error:.2g}"
#define WITH_UNIT(before, value)                                                                   \
    "{?Å}" before value " Å²/{units.time}|" before value " length²/{units.time}|"                  \
    "{?Å}" before value " Å²/time|" before value " length²/time"

#define BY_LAG .x_label = "Lag (frames used)", .logarithmic = true, .better_x = "time"

static const struct table_view tables[] = {
    {"msd", "time msd by_type"},
    {"per_frame"},
    {"per_atom"},
    {"summary", "diffusion diffusion_error time_unit=units.time fitted.first_lag fitted.last_lag "
     "exponent rotation", .path = "frames"},
    {"diffusion_by_type"},
    {0}};

static const struct plot_view plots[] = {
    {"msd", "Mean squared displacement", PLOT_LINES, {{"msd"}}, BY_LAG,
     .mark = {"fitted", "fitted.last_lag", .span = "fitted.first_lag fitted.last_lag"},
     .better_mark = {"fitted", "fitted.last_time", .span = "fitted.first_time fitted.last_time"},
     .notes = {WITH_UNIT("D = ", VALUE)}},
    {"by_type", "Mean squared displacement of each type", PLOT_LINES, {{"by_type.*"}}, BY_LAG,
     .tables = "msd"},
    {"per_frame", "Displacement from the first frame", PLOT_LINES, {{"per_frame"}}},
    {"per_atom", "Squared displacements of the atoms", PLOT_SPREAD, {{"per_atom"}}},
    {0}};

static const struct headline_fact headline[] = {
    {"Diffusion", WITH_UNIT("", "*" VALUE "*") "|*none* that this run shows"},
    {"", "fitted from a lag of {fitted.first_lag} to {fitted.last_lag} frames"},
    {"Growth", "*power {exponent:.2f}* of time, where diffusion has 1"},
    {"MSD", "{?Å}*{msd[last]:.4g} Å²* at a lag of {lag[last]} frames"
     "|*{msd[last]:.4g}* at a lag of {lag[last]} frames"},
    {0}};

static const struct warning_view warnings[] = {
    {"not_diffusive", "No diffusion coefficient", .is_late = true},
    {"curved_fit", "The curve is not straight", .is_late = true},
    {"rotation_dominates", "The particle rotates"},
    {"uneven_frames", "The frames are unevenly spaced"},
    {"few_atoms_for_drift", "Few atoms set the drift"},
    {0}};
/* clang-format on */

const struct views msd_views = {
    .title = "Diffusion",
    .brief = "Diffusion",
    .purpose = "The mean squared displacement, and the diffusion coefficient with its error.",
    .value_name = "msd",
    .tables = tables,
    .plots = plots,
    .headline = headline,
    .comparison = "diffusion error=diffusion_error exponent msd=msd[last]",
    .warnings = warnings,
};
