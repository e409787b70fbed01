#include "core/analysis/lindemann/lindemann.h"

#define FIELD(member) offsetof(struct lindemann_options, member)

#define MOST_FRAMES 1e15

const struct parameter lindemann_parameters[] = {
    {"boundary", PARAMETER_CHOICE, FIELD(boundary),
     "How periodic axes are treated. The default is none with no periodic axis, else "
     "minimum_image with cutoff, else unwrap.",
     .absent = BOUNDARY_DEFAULT, .choices = boundary_names},
    {"per_atom", PARAMETER_FLAG, FIELD(per_atom), "Adds each atom's index.", .may_differ = true,
     .form = {"Each atom", .hint = "Colours the particle view.", .ticked = true}},
    {"per_frame", PARAMETER_FLAG, FIELD(per_frame),
     "Adds the index over the frames up to each frame.",
     .form = {"Running curve", .hint = "The index up to each frame.", .ticked = true}},
    {"per_atom_per_frame", PARAMETER_FLAG, FIELD(per_atom_per_frame),
     "Adds each atom's index over the frames up to each frame.",
     .form = {"Atoms over time", .hint = "Colours that follow the frame slider."}},
    {"every", PARAMETER_INTEGER, FIELD(every),
     "Thins per_frame and per_atom_per_frame to one frame in this many, and the last.", "1",
     .min = 1, .max = MOST_FRAMES},
    {"window", PARAMETER_INTEGER, FIELD(window),
     "Adds the index of each block of this many frames, and the melting or freezing step in it.",
     .min = 2, .max = MOST_FRAMES,
     .form =
         {"Frames in a window", "10",
          "Finds the melting point from the index of each window. Aim for 20 or more windows."}},
    {"per_atom_per_window", PARAMETER_FLAG, FIELD(per_atom_per_window),
     "Adds each atom's index in each window. Needs window.",
     .form = {"Atoms in each window",
              .hint = "Colours that show where melting starts. Needs windows, and is best with a "
                      "local cutoff."}},
    {"temperature", PARAMETER_NUMBERS, FIELD(temperature),
     "The temperatures of a linear ramp at the first and the last frame used. Needs window.",
     .may_differ = true,
     .form = {"Temperature ramp", "500, 1200",
              "At the first and the last frame of a linear ramp. Needs windows."}},
    {"cutoff", PARAMETER_NUMBER, FIELD(cutoff),
     "The local index: only pairs nearer than this in the first frame used count. With auto it is "
     "the first minimum of the pair distances there.",
     .max = MAX_COORDINATE, .above_min = true, .accepts_auto = true,
     .form = {"Local cutoff", "3.1",
              "Counts near pairs alone, for bulk, slabs and large particles. Empty counts all."}},
    {"shells", PARAMETER_INTEGER, FIELD(shells),
     "Adds the index in this many shells of equal width about the centroid.", .min = 1,
     .max = MAX_SHELLS, .form = {"Shells", "4", "The index by depth, from core to surface."}},
    {0}};
