#include "core/analysis/melting/melting.h"
#include "core/analysis/melting/transitions.h"

static const char INDEX[] = "Local Lindemann index", SOLID[] = "Solid share";
static const char *const directions[] = {"melting", "freezing", NULL};

#define BY_WINDOW .x = "curve.frame"

/* clang-format off */
static const struct output transition_fields[] = {
    {"direction", "Direction", UNIT_NONE, "s", .categories = directions},
    {"frame", "Frame", UNIT_SOURCE_FRAMES, "d", .never_null = true},
    {"temperature", "Temperature", UNIT_TEMPERATURE, "d"},
    {"frames", "Interval of frames", UNIT_SOURCE_FRAMES, "d", {AXIS_BIN}, .never_null = true,
     .help = "The low and the high end."},
    {"temperatures", "Interval of temperatures", UNIT_TEMPERATURE, "d", {AXIS_BIN},
     .null_without = "temperatures", .help = "The low and the high end."},
    {"signals", "Signals that show it", UNIT_NONE, "s", {AXIS_BIN}, .categories = signal_names},
    {"latent_heat", "Latent heat", UNIT_ENERGY, "d",
     .help = "For an atom. It is positive in both directions."},
    {"lindemann_before", "Local Lindemann index before", UNIT_NONE, "d"},
    {"lindemann_after", "Local Lindemann index after", UNIT_NONE, "d"},
    {0}};

const struct output melting_outputs[] = {
    {"melting_temperature", "Melting point", UNIT_TEMPERATURE, "d",
     .help = "That of the first melting."},
    {"freezing_temperature", "Freezing point", UNIT_TEMPERATURE, "d",
     .help = "That of the first freezing."},
    {"hysteresis", "Hysteresis", UNIT_TEMPERATURE, "d",
     .help = "The melting point less the freezing point."},
    {"initial", "At the start", UNIT_NONE, "s", .categories = phase_names},
    {"final", "At the end", UNIT_NONE, "s", .categories = phase_names},
    {"frame_offset", "Number of the source's first frame", UNIT_NONE, "q",
     .help = "It is 0, unless the job continues another on a new source."},
    {"temperature_source", "Source of the temperatures", UNIT_NONE, "s",
     .null_without = "temperatures", .help = "The parameter that gave them, or the word frames."},
    {"units.temperature", "Unit of temperature", UNIT_NONE, "s", .null_without = "a known unit"},
    {"units.energy", "Unit of energy", UNIT_NONE, "s", .null_without = "a known unit"},
    {"transitions", "Transitions", UNIT_NONE, "o", .items = transition_fields,
     .help = "In order of time."},

    {"curve.frame", "Frame", UNIT_SOURCE_FRAMES, "d", {AXIS_WINDOW}, .never_null = true,
     .help = "The middle of each window."},
    {"curve.temperature", "Temperature", UNIT_TEMPERATURE, "d", {AXIS_WINDOW}, BY_WINDOW},
    {"curve.solid", SOLID, UNIT_SHARE, "d", {AXIS_WINDOW}, BY_WINDOW},
    {"curve.lindemann", INDEX, UNIT_NONE, "d", {AXIS_WINDOW}, BY_WINDOW},
    {"curve.energy", "Potential energy", UNIT_ENERGY, "d", {AXIS_WINDOW}, BY_WINDOW,
     .help = "For an atom."},
    {"curve.heat_capacity", "Heat capacity", UNIT_HEAT_CAPACITY, "d", {AXIS_WINDOW}, BY_WINDOW,
     .help = "The slope of an atom's potential energy against the temperature."},
    {"curve.first_frame", "First frame", UNIT_SOURCE_FRAMES, "q", {AXIS_WINDOW}},
    {"curve.last_frame", "Last frame", UNIT_SOURCE_FRAMES, "q", {AXIS_WINDOW}},

    {"by_type.*.transitions", "Transitions", UNIT_NONE, "o", {AXIS_TYPE},
     .items = transition_fields},
    {"by_type.*.curve.frame", "Frame", UNIT_SOURCE_FRAMES, "d", {AXIS_TYPE, AXIS_WINDOW}},
    {"by_type.*.curve.temperature", "Temperature", UNIT_TEMPERATURE, "d", {AXIS_TYPE, AXIS_WINDOW}},
    {"by_type.*.curve.solid", SOLID, UNIT_SHARE, "d", {AXIS_TYPE, AXIS_WINDOW}, BY_WINDOW},
    {"by_type.*.curve.lindemann", INDEX, UNIT_NONE, "d", {AXIS_TYPE, AXIS_WINDOW}, BY_WINDOW},

    {"profile.solid", SOLID, UNIT_SHARE, "f", {AXIS_WINDOW, AXIS_BIN}, BY_WINDOW},
    {"profile.lindemann", INDEX, UNIT_NONE, "f", {AXIS_WINDOW, AXIS_BIN}, BY_WINDOW},
    {"profile.atoms", "Atoms", UNIT_ATOMS, "i", {AXIS_WINDOW, AXIS_BIN}, BY_WINDOW},
    {"profile.depth", "Depth", UNIT_NONE, "d", {AXIS_BIN}, "layers",
     .help = "With layers=depth: in bonds below the surface. The last layer has all deeper atoms."},
    {"profile.position", "Position", UNIT_LENGTH, "d", {AXIS_BIN}, "layers",
     .help = "With layers=x, y or z: the middle of each layer."},

    {"per_atom_per_window.solid", "Solid share in this window", UNIT_SHARE, "f",
     {AXIS_WINDOW, AXIS_ATOM}, "per_atom", BY_WINDOW, .no_value = "-1"},
    {"per_atom_per_window.lindemann", "Local Lindemann index in this window", UNIT_NONE, "f",
     {AXIS_WINDOW, AXIS_ATOM}, "per_atom", BY_WINDOW, .no_value = "-1"},
    {"per_atom.melts_at", "Frame at which the atom melts", UNIT_SOURCE_FRAMES, "d", {AXIS_ATOM},
     "per_atom", .no_value = "-1", .help = "It is null for an atom that stays solid."},
    {0}};
/* clang-format on */
