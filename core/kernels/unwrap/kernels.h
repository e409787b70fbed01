/* The hot loop of unwrapping (core/geometry/unwrap.h). */
#pragma once

#include "core/kernels/instructions.h"

#include <stddef.h>

/* Turns a position into its fractional coordinate on one axis, which is always 0 on an open
 * axis. */
struct projection {
    double x, y, z, offset;
};

static inline double project(struct projection on, double x, double y, double z) {
    return on.x * x + on.y * y + on.z * z - on.offset;
}

struct unwrap_step {
    struct projection on[3];
    double vector[3][3]; /* That of an open axis is zero. */
    size_t atoms;
    double *fractions, *images;                  /* Both are [axis][atom]. */
    double *const *positions, *const *unwrapped; /* They may be the same arrays. */
};

/* Returns the largest step that remains, as a share of the cell. */
typedef double unwrap_kernel(const struct unwrap_step *step);

unwrap_kernel unwrap_scalar, unwrap_avx2, unwrap_avx512;

unwrap_kernel *unwrap_kernel_for(enum instruction_set set);
