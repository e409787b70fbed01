#include "core/analysis/neighbours/neighbours.h"

static const char COUNTED[] = "cutoff cutoffs voronoi";

/* clang-format off */
const struct output neighbours_outputs[] = {
    [NEIGHBOURS_MEAN] =
        {"mean", "Mean neighbours", UNIT_ATOMS, "d", .needs = COUNTED, .never_null = true},
    [NEIGHBOURS_MIN] = {"min", "Fewest neighbours", UNIT_ATOMS, "q", .needs = COUNTED},
    [NEIGHBOURS_MAX] = {"max", "Most neighbours", UNIT_ATOMS, "q", .needs = COUNTED},
    [NEIGHBOURS_HISTOGRAM] =
        {"histogram", "Atoms", UNIT_ATOMS, "q", {AXIS_BIN}, COUNTED, REDUCE_HISTOGRAM,
         .help = "Entry n: how often an atom had n neighbours."},
    [NEIGHBOURS_BY_TYPE] =
        {"by_type.*.*", "Mean neighbours", UNIT_ATOMS, "d", {AXIS_TYPE, AXIS_TYPE}, COUNTED,
         .help = "by_type.A.B: the mean number of B around an A."},
    [NEIGHBOURS_KTH_DISTANCE] =
        {"kth_distance", "Mean distance", UNIT_LENGTH, "d", {AXIS_BIN}, "k", .first = 1,
         .help = "To the first, the second and so on to the kth nearest, in place of the counts."},
    [NEIGHBOURS_PER_ATOM] =
        {"per_atom", "Mean neighbours", UNIT_ATOMS, "d", {AXIS_ATOM}, "per_atom", REDUCE_MEAN_COUNT,
         .column = "neighbours", .no_value = "-1"},
    [NEIGHBOURS_VOLUME] =
        {"per_atom_volume", "Mean volume", UNIT_VOLUME, "d", {AXIS_ATOM}, "per_atom", REDUCE_MEAN,
         .also_needs = "voronoi", .column = "volume", .no_value = "-1",
         .help = "Of the Voronoi cell, over the frames in which no open axis cuts it off."},
    [NEIGHBOURS_FRAME_MEAN] =
        {"per_frame.mean", "Mean", UNIT_ATOMS, "d", {AXIS_FRAME}, "per_frame", REDUCE_SERIES},
    [NEIGHBOURS_FRAME_MIN] =
        {"per_frame.min", "Least", UNIT_ATOMS, "q", {AXIS_FRAME}, "per_frame", REDUCE_SERIES},
    [NEIGHBOURS_FRAME_MAX] =
        {"per_frame.max", "Most", UNIT_ATOMS, "q", {AXIS_FRAME}, "per_frame", REDUCE_SERIES},
    [NEIGHBOURS_PAIRS] =
        {"pairs", "Pairs", UNIT_NONE, "qqqiiid", {AXIS_PAIR}, "pairs", REDUCE_ROWS,
         .never_null = true, .column = "frame id_i id_j shift_a shift_b shift_c r",
         .help = "Rows of frame, id i, id j, the shifts along a, b and c, and r."},
    {0}};
/* clang-format on */
