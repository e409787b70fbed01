/* The kernel for any vector width. */
#pragma once

#include "core/geometry/lattice.h"
#include "core/kernels/unwrap/kernels.h"

#include <math.h>

/* Returns the new image count, and raises `largest` to the step that remains. */
static inline double follow(double fraction, double *last, double *image, double *largest) {
    double step = fraction - *last, whole = nearest_integer(step);
    *last = fraction;
    *largest = fabs(step - whole) > *largest ? fabs(step - whole) : *largest;
    return *image -= whole;
}

static inline double unwrap_atoms(const struct unwrap_step *given) {
    const struct unwrap_step step = *given;
    const double *from_x = step.positions[0], *from_y = step.positions[1],
                 *from_z = step.positions[2];
    double *to_x = step.unwrapped[0], *to_y = step.unwrapped[1], *to_z = step.unwrapped[2];
    double largest = 0;
#pragma omp simd reduction(max : largest)
    for (size_t atom = 0; atom < step.atoms; atom++) {
        double x = from_x[atom], y = from_y[atom], z = from_z[atom], most = 0;
        size_t second = step.atoms + atom, third = 2 * step.atoms + atom;
        double a =
            follow(project(step.on[0], x, y, z), &step.fractions[atom], &step.images[atom], &most);
        double b = follow(project(step.on[1], x, y, z), &step.fractions[second],
                          &step.images[second], &most);
        double c = follow(project(step.on[2], x, y, z), &step.fractions[third], &step.images[third],
                          &most);
        to_x[atom] = x + (a * step.vector[0][0] + b * step.vector[1][0] + c * step.vector[2][0]);
        to_y[atom] = y + (a * step.vector[0][1] + b * step.vector[1][1] + c * step.vector[2][1]);
        to_z[atom] = z + (a * step.vector[0][2] + b * step.vector[1][2] + c * step.vector[2][2]);
        largest = most > largest ? most : largest;
    }
    return largest;
}
