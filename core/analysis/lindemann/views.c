#include "core/analysis/lindemann/lindemann.h"

/* clang-format off */
static const struct table_view tables[] = {
    {"windows", "windows.temperature windows.index"},
    {"per_frame", "index=per_frame"},
    {"shells", .keys = "shell=#", .printed = true},
    {"per_atom", "index=per_atom"},
    {"per_atom_per_frame", "index=per_atom_per_frame"},
    {"per_atom_per_window", "windows.temperature index=windows.per_atom",
     .path = "windows.per_atom"},
    {"window_shells", "radius=windows.shell_radius atoms=windows.shell_atoms index=windows.shells",
     "windows.first_frame windows.temperature shell=#", "windows.shells"},
    {"summary",
     "index boundary melting_direction=melting.direction melting_frame=melting.frame "
     "melting_width=melting.width melting_temperature=melting.temperature", .path = "frames"},
    {"by_type", "index=by_type"},
    {0}};

#define MARK_FRAME                                                                                 \
    .mark = {"{melting.direction} at frame {melting.frame:.0f}", "melting.frame", "melting.width"}

#define MELTING_CURVE                                                                              \
    MARK_FRAME, .better_x = "windows.temperature",                                                 \
    .better_mark = {"{melting.direction} at T = {melting.temperature:.4g}", "melting.temperature", \
                    "melting.temperature_width"},                                                  \
    .notes = {"windows of {parameters.window} frames", "{?melting}|no transition found",           \
              "{?partial}{?parameters.temperature}temperatures come with the last frame"}

static const struct plot_view plots[] = {
    {"windows", "Lindemann index of each window", PLOT_DOTS, {{"windows.index"}}, MELTING_CURVE},
    {"per_frame", "Lindemann index up to each frame", PLOT_LINES, {{"per_frame"}}, MARK_FRAME,
     .notes = {"index {index}"}},
    {"shells", "Lindemann index by shell", PLOT_DOTS, {{"shells.index"}}, .level = "index",
     .notes = {"dotted: all atoms, {index}"}},
    {"window_shells", "Lindemann index of each shell and window", PLOT_DOTS,
     {{"windows.shells", "Shell"}}, MELTING_CURVE, .ends = {"core", "surface"}},
    {"per_atom", "Lindemann index of the atoms", PLOT_SPREAD, {{"per_atom"}},
     .mark = {"mean {index}", "index"}},
    {"by_type", "Lindemann index by type", PLOT_BARS, {{"by_type"}}, .x_label = "Type",
     .notes = {"index {index}"}},
    {0}};

static const struct headline_fact headline[] = {
    {"Lindemann index", "*{index}*"},
    {"", "local, of the pairs within {parameters.cutoff}{Å}"},
    {"Boundary", "*{boundary}*"},
    {"{?melting.direction=freezing}Freezes|Melts",
     "at *T = {melting.temperature:.4g}*, over {melting.temperature_width:.3g} "
     "(frame {melting.frame:.1f})"
     "|at *frame {melting.frame:.1f}*, over {melting.width:.3g} frames"
     "|{?parameters.window}no transition found"},
    {"", "the index steps from {melting.index_before:.3g} to {melting.index_after:.3g}"},
    {0}};

static const struct warning_view warnings[] = {
    {"no_transition", "No melting point was found", .is_late = true},
    {"few_windows", "The step rests on few windows", .is_late = true},
    {"width_at_bound", "The width of the step is only a limit", .is_late = true},
    {"ramp_spans_slice", "The ramp spans only the chosen frames"},
    {"shells_favour_core", "Shells with no cutoff favour the core"},
    {"step_against_ramp", "The step goes against the ramp"},
    {0}};
/* clang-format on */

const struct views lindemann_views = {
    .title = "Lindemann index",
    .brief = "Lindemann",
    .purpose = "How much the distances between atoms vary, and where the sample melts.",
    .value_name = "index",
    .tables = tables,
    .plots = plots,
    .headline = headline,
    .comparison = "index transition=melting.direction at_frame=melting.frame "
                  "at_temperature=melting.temperature",
    .key_frame = "melting.frame",
    .ramp = "parameters.temperature",
    .warnings = warnings,
};
