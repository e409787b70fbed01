#include "core/analysis/melting/melting.h"
#include "core/analysis/melting/transitions.h"

static const char INDEX[] = "Local Lindemann index", SOLID[] = "Solid share";

#define BY_WINDOW .x = "curve.frame"

/* clang-format off */
const struct output melting_outputs[] = {
    {"melting_temperature", "Melting point", UNIT_TEMPERATURE, "d"},
    {"freezing_temperature", "Freezing point", UNIT_TEMPERATURE, "d"},
    {"hysteresis", "Hysteresis", UNIT_TEMPERATURE, "d"},
    {"initial", "At the start", UNIT_NONE, "s", .categories = phase_names},
    {"final", "At the end", UNIT_NONE, "s", .categories = phase_names},

    {"curve.frame", "Frame", UNIT_FRAMES, "d", {AXIS_WINDOW}},
    {"curve.temperature", "Temperature", UNIT_TEMPERATURE, "d", {AXIS_WINDOW}, BY_WINDOW},
    {"curve.lindemann", INDEX, UNIT_NONE, "d", {AXIS_WINDOW}, BY_WINDOW},
    {"curve.solid", SOLID, UNIT_SHARE, "d", {AXIS_WINDOW}, BY_WINDOW},
    {0}};
/* clang-format on */
