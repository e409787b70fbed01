#include "core/analysis/msd/msd.h"

#define FIELD(name) offsetof(struct msd_options, name)

const struct parameter msd_parameters[] = {
    {"frame_time", PARAMETER_NUMBER, FIELD(frame_time),
     "The time between two frames of the source, in any unit. It overrides the file's times.",
     .min = 1e-30, .max = 1e30, .may_differ = true,
     .form = {"Time between frames", "0.5", "In any unit. By default, from the file's times."}},
    {"drift", PARAMETER_CHOICE, FIELD(drift),
     "Whether each frame's centroid of the kept atoms is subtracted.", "remove",
     .choices = (const char *const[]){"remove", "keep", NULL},
     .form = {"Drift", .hint = "The motion of the centroid."}},
    {"dimensions", PARAMETER_INTEGER, FIELD(dimensions),
     "With 2, only x and y count, and diffusion is the slope over 4.", "3", .min = 2, .max = 3},
    {"fit", PARAMETER_NUMBERS, FIELD(fit),
     "The first and the last lag of the fit, in frames used. By default they are chosen where the "
     "curve is a straight line.",
     .min = 1, .max = 1e15, .may_differ = true,
     .form = {"Lags to fit", "20, 100", "In frames. By default, where the curve is straight."}},
    {"per_atom", PARAMETER_FLAG, FIELD(per_atom),
     "Adds each atom's squared displacement from the first frame used to the last.",
     .may_differ = true,
     .form = {"Each atom", .hint = "Colours the particle view.", .ticked = true}},
    {"per_frame", PARAMETER_FLAG, FIELD(per_frame),
     "Adds each frame's mean squared displacement from the first frame used.",
     .form = {"Each frame", .hint = "From the first frame; it shows when atoms begin to flow.",
              .ticked = true}},
    {0}};
