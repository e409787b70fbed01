/* A program's frame, taken as a record of one more format, so that it is checked, sorted by id and
 * selected by the same code as a frame from a file. */
#pragma once

#include "core/trajectory/decoder.h"

#include <trajd/trajd.h>

#define MEMORY_FORMAT_NAME "memory"

/* Each is NaN where it is not known. */
struct frame_readings {
    double timestep;
    double time;        /* It is in ps. */
    double temperature; /* It is the measured one. */
    double energy;      /* It is the potential energy of all atoms. */
};

/* The public frame, and what else the Python package may know of it. */
struct memory_frame {
    const trajd_frame *given;
    const struct frame_readings *readings; /* It may be NULL. */
    bool energy_is_in_ev;
    bool axes_are_assumed; /* It comes from a program that cannot mark an axis as open. */
};

/* Does a format's `decode`. */
bool memory_frame_fill(const struct memory_frame *memory, const struct decode_options *options,
                       struct frame *frame, struct fault *fault);

/* `index` is its number in messages and results. `first` is as for decoder_run. */
bool memory_frame_decode(struct decoder *decoder, const struct memory_frame *memory, int64_t index,
                         bool first, struct frame *frame, struct fault *fault);
