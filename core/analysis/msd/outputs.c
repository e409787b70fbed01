#include "core/analysis/msd/msd.h"

static const char MSD[] = "Mean squared displacement", DIFFUSION[] = "Diffusion coefficient";

/* clang-format off */
const struct output msd_outputs[] = {
    {"diffusion", DIFFUSION, UNIT_DIFFUSION, "d",
     .help = "The slope over 6, or over 4 in two dimensions. Where it is null, a warning says why."},
    {"diffusion_error", "Standard error", UNIT_DIFFUSION, "d"},
    {"fitted", "Range fitted", .null_without = "diffusion"},
    {"fitted.first_lag", "First lag fitted", UNIT_FRAMES, "q"},
    {"fitted.last_lag", "Last lag fitted", UNIT_FRAMES, "q"},
    {"fitted.first_time", "First time fitted", UNIT_TIME, "d"},
    {"fitted.last_time", "Last time fitted", UNIT_TIME, "d"},
    {"exponent", "Power of time", UNIT_NONE, "d",
     .help = "In the range fitted, or the last one tried. It is 1 for diffusion, and 0 in a solid."},
    {"rotation", "Share of rotation", UNIT_SHARE, "d",
     .help = "The share of the displacement in that range that is a rotation of all atoms."},
    {"units.time", "Unit of time", UNIT_NONE, "s", .null_without = "a known unit",
     .help = "It is frame where there are no times, and null for that of frame_time."},

    {"lag", "Lag", UNIT_FRAMES, "q", {AXIS_BIN}},
    {"time", "Time", UNIT_TIME, "d", {AXIS_BIN}, .never_null = true, .null_without = "times",
     .help = "The time of each lag."},
    {"msd", MSD, UNIT_AREA, "d", {AXIS_BIN}, .never_null = true, .x = "lag"},
    {"by_type.*", MSD, UNIT_AREA, "d", {AXIS_TYPE, AXIS_BIN}, .never_null = true, .x = "lag",
     .column = "msd"},
    {"diffusion_by_type.*.diffusion", DIFFUSION, UNIT_DIFFUSION, "d", {AXIS_TYPE},
     .help = "Each type has its own range."},
    {"diffusion_by_type.*.diffusion_error", "Standard error", UNIT_DIFFUSION, "d", {AXIS_TYPE}},
    {"diffusion_by_type.*.exponent", "Power of time", UNIT_NONE, "d", {AXIS_TYPE}},

    {"per_atom", "Squared displacement", UNIT_AREA, "d", {AXIS_ATOM}, "per_atom",
     .never_null = true, .column = "squared_displacement", .no_value = "-1",
     .help = "From the first frame used to the last."},
    {"per_frame", MSD, UNIT_AREA, "d", {AXIS_FRAME}, "per_frame", .never_null = true,
     .column = "msd", .help = "From the first frame used, as the only origin."},
    {0}};
/* clang-format on */
