#include "core/analysis/rdf/rdf.h"

#define G .x = "r", .null_without = "a periodic cell", .help = "Null where an axis in use is open."
#define COORDINATION                                                                               \
    .x = "r", .placement = X_UPPER_EDGE,                                                           \
    .help = "The atoms within each bin's upper edge, for each centre."

/* clang-format off */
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
    {0}};
/* clang-format on */
