#include "core/analysis/neighbours/neighbours.h"

#define FIELD(name) offsetof(struct neighbours_options, name)

const struct parameter neighbours_parameters[] = {
    {"cutoff", PARAMETER_NUMBER, FIELD(cutoff),
     "Atoms nearer than this are neighbours. Every periodic image counts. With auto it is the "
     "first minimum of the pair distances in the first frame used.",
     .accepts_auto = true, .min = MIN_LENGTH, .max = MAX_COORDINATE,
     .form = {"Cutoff", "3.1", "With auto, the first minimum of the pair distances.",
              .preset = "auto"}},
    {"cutoffs", PARAMETER_TEXTS, FIELD(cutoffs),
     "In place of cutoff: one for each pair of types, in either order, as in Cu-Cu:3.1,Cu-O:2.4. "
     "Pairs that are not listed are no neighbours.",
     .form = {"Or by type", "Cu-Cu:3.1, Cu-O:2.4", "Pairs that are not listed are no neighbours.",
              .excludes = "cutoff"}},
    {"k", PARAMETER_INTEGER, FIELD(k),
     "In place of cutoff: the mean distances to the first, second and so on to the kth nearest.",
     .min = 1, .max = MAX_NEAREST,
     .form = {"Or the k nearest", "12", "Their mean distances, in place of counts.",
              .excludes = "cutoff cutoffs per_atom per_frame"}},
    {"voronoi", PARAMETER_FLAG, FIELD(voronoi),
     "In place of cutoff: atoms are neighbours where their Voronoi cells share a face.",
     .form = {"Voronoi cells", .hint = "Neighbours share a face, with no cutoff.",
              .excludes = "cutoff cutoffs k"}},
    {"min_face", PARAMETER_NUMBER, FIELD(min_face),
     "With voronoi: a face counts only if it is larger than this share of the atom's own cell "
     "surface.",
     "0", .max = 1,
     .form = {"Smallest face", "0.01", "With Voronoi cells: a share of the cell's surface."}},
    {"per_atom", PARAMETER_FLAG, FIELD(per_atom),
     "Add each atom's mean count, and with voronoi its cell's mean volume.",
     .form = {"Each atom", .hint = "Colours the particle view.", .ticked = true}},
    {"per_frame", PARAMETER_FLAG, FIELD(per_frame), "Add each frame's mean, least and most.",
     .form = {"Each frame", .hint = "The mean, least and most.", .ticked = true}},
    {"pairs", PARAMETER_FLAG, FIELD(pairs),
     "Add a row for each pair: the frame, both ids, the shift along a, b and c, and the distance.",
     .form = {"Pair list", .hint = "Every pair, as a download."}},
    {"algorithm", PARAMETER_CHOICE, FIELD(algorithm),
     "How pairs are found. All give the same result.", "auto", .choices = neighbour_algorithm_names,
     .may_differ = true},
    {"schedule", PARAMETER_CHOICE, FIELD(schedule),
     "How threads and ranks share a frame: equal ranges of atoms, equal work, or pieces on "
     "request.",
     "auto", .choices = schedule_names, .may_differ = true},
    {"cell_width", PARAMETER_NUMBER, FIELD(cell_width),
     "The width of the cell list's cells. Any gives the same result.", .max = MAX_COORDINATE,
     .above_min = true, .may_differ = true},
    {0}};
