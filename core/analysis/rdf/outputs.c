#include "core/analysis/rdf/rdf.h"

#define G .x = "r", .null_without = "a periodic cell", .help = "Null where an axis in use is open."
#define COORDINATION                                                                               \
    .x = "r", .placement = X_UPPER_EDGE,                                                           \
    .help = "The atoms within each bin's upper edge, for each centre."

/* clang-format off */
#define FIRST_SHELL(path, ...)                                                                     \
    {path "first_peak.r", "First peak", UNIT_LENGTH, "d", __VA_ARGS__, .column = "peak_r",         \
     .help = "The centre of its highest bin. Null where there is no clear peak."},                 \
    {path "first_peak.g", "g at the peak", UNIT_NONE, "d", __VA_ARGS__, .column = "peak_g"},       \
    {path "first_minimum.r", "First minimum", UNIT_LENGTH, "d", __VA_ARGS__,                       \
     .column = "minimum_r", .help = "The upper edge of a bin. Null where it is not clear."},       \
    {path "first_minimum.g", "g at the minimum", UNIT_NONE, "d", __VA_ARGS__,                      \
     .column = "minimum_g"},                                                                       \
    {path "first_minimum.coordination", "Atoms in the first shell", UNIT_ATOMS, "d", __VA_ARGS__}

const struct output rdf_outputs[] = {
    {"r", "r", UNIT_LENGTH, "d", {AXIS_BIN}, .never_null = true, .help = "The bins' centres."},
    {"g", "g(r)", UNIT_NONE, "d", {AXIS_BIN}, G},
    {"coordination", "Atoms within r", UNIT_ATOMS, "d", {AXIS_BIN}, COORDINATION},
    {"counts", "Pairs", UNIT_NONE, "q", {AXIS_BIN}, .x = "r",
     .help = "Ordered pairs, summed over the frames."},
    {"partials.*.g", "g(r)", UNIT_NONE, "d", {AXIS_TYPE_PAIR, AXIS_BIN}, "partials", G,
     .symmetric = true},
    {"partials.*.coordination", "Atoms within r", UNIT_ATOMS, "d", {AXIS_TYPE_PAIR, AXIS_BIN},
     "partials", COORDINATION},
    FIRST_SHELL("", {AXIS_NONE}),
    FIRST_SHELL("partials.*.", {AXIS_TYPE_PAIR}, "partials"),
    {0}};
/* clang-format on */
