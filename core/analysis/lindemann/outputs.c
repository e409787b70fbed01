#include "core/analysis/lindemann/lindemann.h"

static const char INDEX[] = "Lindemann index";
static const char RADIUS[] = "Distance from the centroid";
static const char *const directions[] = {"melting", "freezing", NULL};

#define BY_WINDOW .x = "windows.first_frame", .placement = X_WINDOW_MIDDLE
#define EXPORTED .column = "lindemann", .no_value = "-1"

/* clang-format off */
const struct output lindemann_outputs[] = {
    {"index", INDEX, UNIT_NONE, "d", .never_null = true},
    {"pairs", "Pairs", UNIT_NONE, "q", .help = "How many pairs count."},
    {"boundary", "Boundary", UNIT_NONE, "s", .categories = boundary_names},
    {"by_type.*", INDEX, UNIT_NONE, "d", {AXIS_TYPE},
     .help = "The mean index of each type's atoms."},
    {"per_atom", INDEX, UNIT_NONE, "d", {AXIS_ATOM}, "per_atom", EXPORTED},
    {"per_frame", INDEX, UNIT_NONE, "d", {AXIS_FRAME}, "per_frame",
     .help = "The index over the frames up to each frame."},
    {"per_atom_per_frame", "Lindemann index up to this frame", UNIT_NONE, "f",
     {AXIS_FRAME, AXIS_ATOM}, "per_atom_per_frame", EXPORTED},

    {"windows.index", INDEX, UNIT_NONE, "d", {AXIS_WINDOW}, "window", BY_WINDOW},
    {"windows.first_frame", "First frame", UNIT_FRAMES, "q", {AXIS_WINDOW}, "window"},
    {"windows.temperature", "Temperature", UNIT_TEMPERATURE, "d", {AXIS_WINDOW}, "temperature",
     .help = "At the middle of each window. A partial result has none yet."},
    {"windows.per_atom", "Lindemann index in this window", UNIT_NONE, "f",
     {AXIS_WINDOW, AXIS_ATOM}, "per_atom_per_window", BY_WINDOW, EXPORTED},
    {"windows.shells", INDEX, UNIT_NONE, "d", {AXIS_WINDOW, AXIS_BIN}, "shells", BY_WINDOW,
     .first = 1},
    {"windows.shell_radius", RADIUS, UNIT_LENGTH, "d", {AXIS_WINDOW, AXIS_BIN}, "shells"},
    {"windows.shell_atoms", "Atoms", UNIT_ATOMS, "q", {AXIS_WINDOW, AXIS_BIN}, "shells"},

    {"melting", "Melting step", .needs = "window", .null_without = "a step in windows.index",
     .help = "Where it is null, a warning says why."},
    {"melting.direction", "Direction", UNIT_NONE, "s", .categories = directions},
    {"melting.frame", "Middle of the step", UNIT_FRAMES, "d", .never_null = true},
    {"melting.width", "Width of the step", UNIT_FRAMES, "d", .never_null = true},
    {"melting.temperature", "Middle of the step", UNIT_TEMPERATURE, "d", .needs = "temperature"},
    {"melting.temperature_width", "Width of the step", UNIT_TEMPERATURE, "d",
     .needs = "temperature"},
    {"melting.index_before", "Index before the step", UNIT_NONE, "d", .never_null = true},
    {"melting.index_after", "Index after the step", UNIT_NONE, "d", .never_null = true},

    {"shells.radius", RADIUS, UNIT_LENGTH, "d", {AXIS_BIN}, "shells", .first = 1},
    {"shells.atoms", "Atoms", UNIT_ATOMS, "q", {AXIS_BIN}, "shells"},
    {"shells.index", INDEX, UNIT_NONE, "d", {AXIS_BIN}, "shells", .x = "shells.radius"},
    {0}};
/* clang-format on */
