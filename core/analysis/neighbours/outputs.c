#include "core/analysis/neighbours/neighbours.h"

const struct output neighbours_outputs[] = {
    [NEIGHBOURS_MEAN] = {"mean", "Mean neighbours", UNIT_ATOMS, "d", .needs = "cutoff"},
    [NEIGHBOURS_MIN] = {"min", "Fewest neighbours", UNIT_ATOMS, "q", .needs = "cutoff"},
    [NEIGHBOURS_MAX] = {"max", "Most neighbours", UNIT_ATOMS, "q", .needs = "cutoff"},
    [NEIGHBOURS_HISTOGRAM] = {"histogram",
                              "Atoms with so many neighbours",
                              UNIT_ATOMS,
                              "q",
                              {AXIS_BIN},
                              "cutoff",
                              REDUCE_HISTOGRAM},
    [NEIGHBOURS_BY_TYPE] =
        {"by_type.*.*", "Mean neighbours", UNIT_ATOMS, "d", {AXIS_TYPE, AXIS_TYPE}, "cutoff"},
    [NEIGHBOURS_KTH_DISTANCE] =
        {"kth_distance", "Mean distance", UNIT_LENGTH, "d", {AXIS_BIN}, "k"},
    [NEIGHBOURS_PER_ATOM] =
        {"per_atom", "Mean neighbours", UNIT_ATOMS, "d", {AXIS_ATOM}, "per_atom", REDUCE_MEAN},
    [NEIGHBOURS_FRAME_MEAN] =
        {"per_frame.mean", "Mean", UNIT_ATOMS, "d", {AXIS_FRAME}, "per_frame", REDUCE_SERIES},
    [NEIGHBOURS_FRAME_MIN] =
        {"per_frame.min", "Least", UNIT_ATOMS, "q", {AXIS_FRAME}, "per_frame", REDUCE_SERIES},
    [NEIGHBOURS_FRAME_MAX] =
        {"per_frame.max", "Most", UNIT_ATOMS, "q", {AXIS_FRAME}, "per_frame", REDUCE_SERIES},
    [NEIGHBOURS_PAIRS] =
        {"pairs", "Pairs", UNIT_NONE, "qqqiiid", {AXIS_PAIR}, "pairs", REDUCE_ROWS},
    {0}};
