/* Fourier transforms of a real three-dimensional grid, in place, as planes and then pencils that
 * the subteam shares out. This is the only user of FFTW. */
#pragma once

#include "core/base/fault.h"
#include "core/base/subteam.h"

#include <fftw3.h>

/* One that is all zeros has no plans. */
struct transform {
    size_t shape[3];
    fftw_plan plane_forward, plane_back, pencils_forward, pencils_back;
};

/* The last axis is padded, since it holds shape[2] / 2 + 1 complex numbers once transformed. */
static inline size_t transform_row_length(const size_t shape[3]) {
    return 2 * (shape[2] / 2 + 1);
}

static inline size_t transform_grid_length(const size_t shape[3]) {
    return shape[0] * shape[1] * transform_row_length(shape);
}

/* Returns the least length from `wanted` up that is quick to transform. */
size_t transform_fast_length(size_t wanted);

/* Keeps the plans that it has for this shape. `grid` is not written. Any thread may call these. */
bool transform_prepare(struct transform *transform, const size_t shape[3], double *grid,
                       struct fault *fault);
void transform_free(struct transform *transform);

void transform_forward(const struct transform *transform, double *grid, struct subteam subteam);

/* From two transformed grids of whole numbers, sets out[d] to the sum of a[x] * (b[x + d] +
 * b[x - d]) over all x, in the first `planes` planes alone. It is rounded to a whole number, so it
 * is exact whatever FFTW does. `out` may be `a`. */
void transform_correlate(const struct transform *transform, const double *a, const double *b,
                         double *out, size_t planes, struct subteam subteam);
