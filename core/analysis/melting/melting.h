/* When and where a run melts or freezes.
 *
 * One pass cuts the frames into windows, and measures in each the share of solid atoms
 * (structure/solid.h) and the local Lindemann index (lindemann/lindemann.h), with the pairs renewed
 * for every window (window.h). A report adds the temperatures and energies (thermal.h), and looks
 * for transitions in those curves (transitions.h). docs/melting.md says what the numbers mean. */
#pragma once

#include "core/driver/analysis.h"

enum layering { LAYERS_X, LAYERS_Y, LAYERS_Z, LAYERS_BY_DEPTH };

struct melting_options {
    const char *thermo;
    struct number_list temperature;
    struct text_list ramp, file_temperatures;
    double cutoff;  /* It may be AUTOMATIC. */
    int64_t window; /* It is 0 until the plan has chosen it. */
    enum layering layers;
    bool per_atom;
};

extern const struct parameter melting_parameters[];
extern const struct output melting_outputs[];
extern const struct views melting_views;
extern const struct analysis melting_analysis;
