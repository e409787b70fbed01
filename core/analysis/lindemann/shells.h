/* The atoms' index by their mean distance from the centroid, in shells of equal width. */
#pragma once

#include "core/kernels/lindemann/kernels.h"

#include <stdint.h>

/* Adds each atom's distance from each frame's centroid to `sums`, and to `also` unless NULL. */
void shells_add_distances(const struct wide_frames *frames, size_t atoms, double *sums,
                          double *also);

/* The caller sets `count` and the arrays. */
struct shell_profile {
    size_t count;
    double *radius; /* of each shell's middle; the last shell ends at the outermost atom */
    double *index;  /* NaN for a shell in which no atom has one */
    int64_t *atoms;
};

/* `sums` are over that many frames. `values` may hold NaN. */
void shells_find_profile(const double *sums, int64_t frames, const double *values, size_t atoms,
                         const struct shell_profile *profile);
