#include "core/analysis/lindemann/lindemann.h"

#define FIELD(member) offsetof(struct lindemann_options, member)

#define MOST_FRAMES 1e15

const struct parameter lindemann_parameters[] = {
    {"boundary", PARAMETER_CHOICE, FIELD(boundary),
     "How periodic axes are treated. The default is none with no periodic axis, else "
     "minimum_image with cutoff, else unwrap.",
     .absent = BOUNDARY_DEFAULT, .choices = boundary_names},
    {"per_atom", PARAMETER_FLAG, FIELD(per_atom), "Adds each atom's index.", .may_differ = true},
    {"per_frame", PARAMETER_FLAG, FIELD(per_frame),
     "Adds the index over the frames up to each frame."},
    {"per_atom_per_frame", PARAMETER_FLAG, FIELD(per_atom_per_frame),
     "Adds each atom's index over the frames up to each frame."},
    {"every", PARAMETER_INTEGER, FIELD(every),
     "Thins per_frame and per_atom_per_frame to one frame in this many, and the last.", "1",
     .min = 1, .max = MOST_FRAMES},
    {"window", PARAMETER_INTEGER, FIELD(window),
     "Adds the index of each block of this many frames, and the melting or freezing step in it.",
     .min = 2, .max = MOST_FRAMES},
    {"temperature", PARAMETER_NUMBERS, FIELD(temperature),
     "The temperatures of a linear ramp at the first and the last frame used. Needs window.",
     .may_differ = true},
    {"cutoff", PARAMETER_NUMBER, FIELD(cutoff),
     "The local index: only pairs nearer than this in the first frame used count.",
     .max = MAX_COORDINATE, .above_min = true},
    {"shells", PARAMETER_INTEGER, FIELD(shells),
     "Adds the index in this many shells of equal width about the centroid.", .min = 1,
     .max = MAX_SHELLS},
    {0}};
