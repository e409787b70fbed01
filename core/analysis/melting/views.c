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

/* clang-format off */

/* Kelvin need no decimals, and reduced temperatures do. */
#define AT_KELVIN "{?units.temperature}at *{temperature:.0f} K*"
#define AT_REDUCED "at *T = {temperature:.3g}*"
#define KELVIN_SPAN " ({temperatures[first]:.0f} to {temperatures[last]:.0f} K)"
#define REDUCED_SPAN " ({temperatures[first]:.3g} to {temperatures[last]:.3g})"
#define FRAME_SPAN " ({frames[first]:.0f} to {frames[last]:.0f})"
#define WHEN(verb)                                                                                 \
    verb AT_KELVIN KELVIN_SPAN "|" verb AT_REDUCED REDUCED_SPAN "|"                                \
    verb "at *frame {frame:.0f}*" FRAME_SPAN
#define MELTS_OR_FREEZES WHEN("{?direction=melting}melts ") "|" WHEN("{?direction=freezing}freezes ")

#define MARKS(who, list, ink)                                                                      \
    .mark = {who "{direction} at frame {frame:.0f}", "frame", .span = "frames", list, ink},        \
    .better_mark = {who "{direction} " AT_KELVIN "|" who "{direction} " AT_REDUCED, "temperature", \
                    .span = "temperatures", list, ink}
#define TRANSITIONS MARKS("", "transitions", "{?direction=freezing}#1f80c4")
#define BY_TEMPERATURE .better_x = "curve.temperature", .parts_cooling = true
#define CURVE BY_TEMPERATURE, TRANSITIONS, .tables = "curve"
#define TYPES BY_TEMPERATURE, MARKS("type {type}: ", "by_type.*.transitions", "#7b8794"), .tables = "by_type"
#define LAYER "{?parameters.layers=depth}Depth|{parameters.layers} ="
#define PROFILE                                                                                    \
    BY_TEMPERATURE, TRANSITIONS, .tables = "profile",                                              \
    .column_values = "profile.depth profile.position",                                             \
    .ends = {"{?parameters.layers=depth}surface", "{?parameters.layers=depth}core"},               \
    .notes = {"{?parameters.layers=depth}depths are in bonds below the surface"}

static const struct plot_view plots[] = {
    {"overview", "Melting curves", PLOT_DOTS, {{"curve.solid"}}, CURVE,
     .notes = {"windows of {parameters.window} frames", "{?transitions[first]}|no transition found"},
     .below = "lindemann energy heat_capacity profile"},
    {"solid", "Solid share", PLOT_DOTS, {{"curve.solid"}}, CURVE},
    {"lindemann", "Local Lindemann index", PLOT_DOTS, {{"curve.lindemann"}}, CURVE,
     .notes = {"windows of {parameters.window} frames"}},
    {"energy", "Caloric curve", PLOT_DOTS, {{"curve.energy"}}, CURVE, .fits_y = true,
     .empty_without = "energies, as from thermo"},
    {"heat_capacity", "Heat capacity", PLOT_DOTS, {{"curve.heat_capacity"}}, CURVE,
     .notes = {"from the potential energy alone"},
     .empty_without = "energies, as from thermo, and a temperature that changes"},
    {"profile", "Solid share of each layer", PLOT_LINES, {{"profile.solid", LAYER}}, PROFILE,
     .y_label = "Solid share by layer"},
    {"profile_lindemann", "Local Lindemann index of each layer", PLOT_LINES,
     {{"profile.lindemann", LAYER}}, PROFILE},
    {"by_type", "Solid share of each type", PLOT_DOTS, {{"by_type.*.curve.solid"}}, TYPES},
    {"by_type_lindemann", "Local Lindemann index of each type", PLOT_DOTS,
     {{"by_type.*.curve.lindemann"}}, TYPES},
    {"temperature", "Temperature of each window", PLOT_LINES, {{"curve.temperature"}}, TRANSITIONS,
     .fits_y = true, .empty_without = "temperatures", .tables = "curve"},
    {0}};

static const struct headline_fact headline[] = {
    {"{?direction=freezing}Freezes|Melts", WHEN(""), "transitions"},
    {"", "{?temperature}at frame {frame:.0f}" FRAME_SPAN},
    {"", "signals that agree: {signals:and}"},
    {"", "latent heat {latent_heat:.3g} {units.energy}/atom|latent heat {latent_heat:.3g} per atom"},
    {"", "local Lindemann index from {lindemann_before:.3f} to {lindemann_after:.3f}"},
    {"Hysteresis", "*{hysteresis:.0f} {units.temperature}*|*{hysteresis:.3g}*"},
    {"{?transitions[first]}|Lindemann index", "{?transitions[first]}|*{curve.lindemann[first]:.3f} to "
     "{curve.lindemann[last]:.3f}*, local, in the first and the last window"},
    {"Type {type}", MELTS_OR_FREEZES, "by_type.*.transitions"},
    {"Phase", "*{initial} to {final}*, from start to end"},
    {0}};

#define STAYS(phase) "{?initial=" phase "}{?final=" phase "}stays " phase ", with no transition|"

static const char ANSWER[] =
    MELTS_OR_FREEZES "|" STAYS("solid") STAYS("liquid") STAYS("amorphous") STAYS("mixed")
    "goes from {initial} to {final}, with no clear transition";
/* clang-format on */

const struct views melting_views = {
    .title = "Melting",
    .brief = "Melting",
    .purpose = "When and where the sample melts or freezes.",
    .value_name = "solid",
    .tables = tables,
    .plots = plots,
    .headline = headline,
    .warnings = warnings,
    .comparison =
        "melting_temperature freezing_temperature first_transition_frame=transitions[first].frame",
    .answer = ANSWER,
    .answer_each = "transitions",
    .atoms_may_change = true,
    .key_frame = "transitions[first].frame",
    .ramp = "curve.temperature",
    .sample = "temperature=500,1200&per_atom=true&label=Melting a copper particle",
};
