/* Averages the atoms' index in shells of equal width, by their mean distance from the centroid. */
#pragma once

#include "core/kernels/lindemann/kernels.h"

#include <stdint.h>

/* Adds each atom's distance from each frame's centroid to `sums`, and to `also` unless NULL. */
void shells_add_distances(const struct wide_frames *frames, size_t atoms, double *sums,
                          double *also);

/* The caller sets `count` and the arrays. */
struct shell_profile {
    size_t count;
    double *radius; /* It is at each shell's middle. The last shell ends at the outermost atom. */
    double *index;  /* It is NaN for a shell in which no atom has an index. */
    int64_t *atoms;
};

/* Fills the profile. `sums` are distances summed over that many frames. `values` may hold NaN. */
void shells_find_profile(const double *sums, int64_t frames, const double *values, size_t atoms,
                         const struct shell_profile *profile);
