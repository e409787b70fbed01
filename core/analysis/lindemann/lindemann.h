/* The Lindemann index: the mean, over pairs of atoms, of the standard deviation of their distance
 * over its mean.
 *
 * Frames are placed on a backlog (backlog.h) as the boundary asks. A moments (moments.h) folds them
 * into each pair's accumulators a segment at a time, and leaves rows of sums for each atom. The
 * averages (averages.h) turns those into series, windows and the index. Segments begin at fixed
 * frames and the sums are exact, so no bit depends on batches, threads or passes. */
#pragma once

#include "core/driver/analysis.h"

enum boundary { BOUNDARY_DEFAULT = -1, BOUNDARY_NONE, BOUNDARY_MINIMUM_IMAGE, BOUNDARY_UNWRAP };

/* In the order of the enum, and then NULL. */
extern const char *const boundary_names[];

enum { MAX_SHELLS = 1000 };

/* Zero leaves out `window`, `cutoff` and `shells`. */
struct lindemann_options {
    enum boundary boundary;
    bool per_atom, per_frame, per_atom_per_frame;
    int64_t every, window, shells;
    double cutoff;
    struct number_list temperature; /* at the first and the last frame */
};

extern const struct output lindemann_outputs[];
extern const struct views lindemann_views;
extern const struct parameter lindemann_parameters[];
extern const struct analysis lindemann_analysis;
