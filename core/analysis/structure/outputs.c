#include "core/analysis/structure/structure.h"

static const char *const KIND_NAMES[] = {"other", "fcc", "hcp", "bcc", "ico", NULL};
/* These are the colours that OVITO gives the kinds, with grey for its white. */
static const char *const KIND_COLOURS[] = {"#b8b8b8", "#66ff66", "#ff6666", "#6666ff", "#f3cc33"};

/* clang-format off */

/* One row for each quantity, from row `first` on. */
#define QUANTITY_ROWS(first, path, ...)                                                            \
    [(first) + KIND_OTHER] = {path "other", "Other", UNIT_SHARE, "d", __VA_ARGS__},                \
    [(first) + KIND_FCC] = {path "fcc", "fcc", UNIT_SHARE, "d", __VA_ARGS__},                      \
    [(first) + KIND_HCP] = {path "hcp", "hcp", UNIT_SHARE, "d", __VA_ARGS__},                      \
    [(first) + KIND_BCC] = {path "bcc", "bcc", UNIT_SHARE, "d", __VA_ARGS__},                      \
    [(first) + KIND_ICO] = {path "ico", "Icosahedral", UNIT_SHARE, "d", __VA_ARGS__},              \
    [(first) + QUANTITY_SOLID] = {path "solid", "Solid", UNIT_SHARE, "d", __VA_ARGS__},            \
    [(first) + QUANTITY_Q4] = {path "q4", "q4", UNIT_NONE, "d", __VA_ARGS__},                      \
    [(first) + QUANTITY_Q6] = {path "q6", "q6", UNIT_NONE, "d", __VA_ARGS__}

const struct output structure_outputs[] = {
    QUANTITY_ROWS(STRUCTURE_MEAN, "", .reduction = REDUCE_MEAN),
    [STRUCTURE_LARGEST] =
        {"largest_solid", "Largest solid cluster", UNIT_ATOMS, "d", .reduction = REDUCE_MEAN,
         .help = "The atoms in the largest cluster of solid neighbours, as a mean over the frames."},
    QUANTITY_ROWS(STRUCTURE_BY_TYPE, "by_type.*.", {AXIS_TYPE}, NULL, REDUCE_MEAN),
    QUANTITY_ROWS(STRUCTURE_PER_FRAME, "per_frame.", {AXIS_FRAME}, "per_frame", REDUCE_SERIES),
    [STRUCTURE_FRAME_LARGEST] =
        {"per_frame.largest_solid", "Largest solid cluster", UNIT_ATOMS, "q", {AXIS_FRAME},
         "per_frame", REDUCE_SERIES},

    [STRUCTURE_PER_ATOM + ATOM_KIND] =
        {"per_atom.kind", "Kind", UNIT_NONE, "B", {AXIS_ATOM}, "per_atom", REDUCE_MOST_FREQUENT,
         KIND_NAMES, "The most frequent over the frames, and the lowest on a tie.", KIND_COLOURS},
    [STRUCTURE_PER_ATOM + ATOM_Q4] =
        {"per_atom.q4", "q4", UNIT_NONE, "d", {AXIS_ATOM}, "per_atom", REDUCE_MEAN,
         .no_value = "-1"},
    [STRUCTURE_PER_ATOM + ATOM_Q6] =
        {"per_atom.q6", "q6", UNIT_NONE, "d", {AXIS_ATOM}, "per_atom", REDUCE_MEAN,
         .no_value = "-1"},
    [STRUCTURE_PER_ATOM + ATOM_SOLID] =
        {"per_atom.solid", "Solid", UNIT_SHARE, "d", {AXIS_ATOM}, "per_atom", REDUCE_MEAN,
         .help = "The share of the frames in which the atom is solid.", .never_null = true},

    [STRUCTURE_PER_ATOM_PER_FRAME + ATOM_KIND] =
        {"per_atom_per_frame.kind", "Kind", UNIT_NONE, "B", {AXIS_FRAME, AXIS_ATOM},
         "per_atom_per_frame", REDUCE_SERIES, KIND_NAMES, .colours = KIND_COLOURS},
    [STRUCTURE_PER_ATOM_PER_FRAME + ATOM_Q4] =
        {"per_atom_per_frame.q4", "q4", UNIT_NONE, "f", {AXIS_FRAME, AXIS_ATOM},
         "per_atom_per_frame", REDUCE_SERIES, .no_value = "-1"},
    [STRUCTURE_PER_ATOM_PER_FRAME + ATOM_Q6] =
        {"per_atom_per_frame.q6", "q6", UNIT_NONE, "f", {AXIS_FRAME, AXIS_ATOM},
         "per_atom_per_frame", REDUCE_SERIES, .no_value = "-1"},
    [STRUCTURE_PER_ATOM_PER_FRAME + ATOM_SOLID] =
        {"per_atom_per_frame.solid", "Solid", UNIT_NONE, "B", {AXIS_FRAME, AXIS_ATOM},
         "per_atom_per_frame", REDUCE_SERIES, .help = "1 where the atom is solid, and else 0."},
    {0}};
/* clang-format on */
