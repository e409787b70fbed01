#include "core/analysis/structure/structure.h"
#include "core/neighbours/grid.h"

#define FIELD(name) offsetof(struct structure_options, name)

const struct parameter structure_parameters[] = {
    {"cutoff", PARAMETER_NUMBER, FIELD(cutoff),
     "Atoms nearer than this are neighbours, for q4, q6 and solid. With auto it is the first "
     "minimum of the pair distances in the first frame used.",
     "auto", .min = MIN_LENGTH, .max = MAX_COORDINATE, .accepts_auto = true,
     .form = {"Cutoff", "3.1", "By default, the first minimum of the pair distances."}},
    {"per_frame", PARAMETER_FLAG, FIELD(per_frame), "Adds the shares and means of each frame.",
     .form = {"Each frame", .hint = "The shares and q6 over time.", .ticked = true}},
    {"per_atom", PARAMETER_FLAG, FIELD(per_atom),
     "Adds each atom's most frequent kind, and its mean q4, q6 and solid.",
     .form = {"Each atom", .hint = "Colours the particle view.", .ticked = true}},
    {"per_atom_per_frame", PARAMETER_FLAG, FIELD(per_atom_per_frame),
     "Adds each atom's kind, q4, q6 and solid in each frame.",
     .form = {"Atoms over time", .hint = "Colours that follow the frame slider."}},
    {"every", PARAMETER_INTEGER, FIELD(every),
     "Thins per_frame and per_atom_per_frame to one frame in this many, and the last.", "1",
     .min = 1, .max = 1e15},
    {0}};
