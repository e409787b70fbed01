/* The Lindemann index of atom i is the mean over the other atoms j of
 *
 *     delta_ij = sqrt(<r_ij^2> - <r_ij>^2) / <r_ij>,
 *
 * where <> is the mean over the frames. The index of the system is the mean over its atoms.
 * R. S. Berry, T. L. Beck, H. L. Davis and J. Jellinek, Adv. Chem. Phys. 70, 75 (1988).
 *
 * Frames wait in a backlog (backlog.h) until they fill a segment. Each segment is then folded into
 * every pair's mean and variance (moments.h), which leaves a row of sums for the atoms wherever a
 * result is due. Those rows become the series, the windows and the index (averages.h). Segments
 * begin at fixed frames and the sums are exact, so no bit depends on batches, threads or passes. */
#pragma once

#include "core/driver/analysis.h"

enum { MAX_SHELLS = 1000 };

/* A `window`, `cutoff` or `shells` of zero was not asked for. */
struct lindemann_options {
    enum boundary boundary;
    bool per_atom, per_frame, per_atom_per_frame, per_atom_per_window;
    int64_t every, window, shells;
    double cutoff;
    struct number_list temperature; /* It is empty, or has the first and the last frame's. */
};

extern const struct output lindemann_outputs[];
extern const struct views lindemann_views;
extern const struct parameter lindemann_parameters[];
extern const struct analysis lindemann_analysis;
