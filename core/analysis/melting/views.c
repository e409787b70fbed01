#include "core/analysis/melting/melting.h"

#define WHERE                                                                                      \
    "direction temperature temperature_low=temperatures[first] "                                   \
    "temperature_high=temperatures[last] frame frame_low=frames[first] frame_high=frames[last]"

static const struct table_view tables[] = {
    {"curve",
     "curve.temperature curve.solid curve.lindemann curve.energy curve.heat_capacity "
     "curve.first_frame curve.last_frame",
     "curve.frame"},
    {"transitions", WHERE " signals latent_heat lindemann_before lindemann_after"},
    {"summary",
     "melting_temperature freezing_temperature hysteresis initial final "
     "temperature_source",
     .path = "frames"},
    {"by_type", "by_type.*.curve.solid by_type.*.curve.lindemann", "curve.frame curve.temperature",
     "by_type.*.curve.solid"},
    {"transitions_by_type", WHERE, .path = "by_type.*.transitions"},
    {"profile", "profile.atoms profile.solid profile.lindemann",
     "curve.frame curve.temperature profile.depth profile.position"},
    {"per_atom"},
    {"per_atom_per_window", "curve.temperature per_atom_per_window"},
    {0}};

static const struct warning_view warnings[] = {
    {"uncertain_transition", "The answer is uncertain", .is_late = true},
    {"few_windows", "The run is too short to be sure", .is_late = true},
    {"atoms_frozen", "Atoms that never move are left out"},
    {"atoms_lost", "Atoms are lost during the run"},
    {"atoms_added", "Atoms are added during the run"},
    {"atoms_evaporated", "Atoms evaporate"},
    {0}};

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
    .warnings = warnings,
    .comparison = "melting_temperature freezing_temperature",
};
