#include "core/geometry/jumps.h"

#include "core/geometry/lattice.h"

#include <math.h>

/* The extent of fewer atoms than this says little about the size of their cell. */
enum { MIN_ATOMS_FOR_EXTENT = 16 };

static double largest_step(const double *before, const double *after, size_t atoms) {
    double largest = 0;
#pragma omp simd reduction(max : largest)
    for (size_t atom = 0; atom < atoms; atom++) {
        double step = fabs(after[atom] - before[atom]);
        largest = step > largest ? step : largest;
    }
    return largest;
}

static double extent_of(const double *values, size_t atoms) {
    double lowest = INFINITY, highest = -INFINITY;
#pragma omp simd reduction(min : lowest) reduction(max : highest)
    for (size_t atom = 0; atom < atoms; atom++) {
        lowest = values[atom] < lowest ? values[atom] : lowest;
        highest = values[atom] > highest ? values[atom] : highest;
    }
    return highest - lowest;
}

/* Counts the atoms' steps after projecting them on `row`. */
static struct steps count_steps(double *const before[3], double *const after[3], size_t atoms,
                                const double row[3]) {
    struct steps steps = {0};
    for (size_t atom = 0; atom < atoms; atom++) {
        double length = 0;
        for (int c = 0; c < 3; c++) {
            length += row[c] * (after[c][atom] - before[c][atom]);
        }
        steps_add(&steps, length, nearest_integer(length));
    }
    return steps;
}

bool jumps_across_cell(double *const before[3], double *const after[3], size_t atoms,
                       const struct cell *cell, bool plainly) {
    double largest[3];
    for (int c = 0; c < 3; c++) {
        largest[c] = largest_step(before[c], after[c], atoms);
    }
    for (int axis = 0; axis < 3; axis++) {
        const double *row = cell->reciprocal[axis];
        double bound = dot3((double[]){fabs(row[0]), fabs(row[1]), fabs(row[2])}, largest);
        if (cell_is_periodic(cell, axis) && bound > 0.5) {
            struct steps steps = count_steps(before, after, atoms, row);
            if (plainly ? steps_are_jumps(steps, atoms) : steps.halfway > 0) {
                return true;
            }
        }
    }
    return false;
}

bool jumps_across_extent(double *const before[3], double *const after[3], size_t atoms) {
    for (int c = 0; c < 3 && atoms >= MIN_ATOMS_FOR_EXTENT; c++) {
        double largest = largest_step(before[c], after[c], atoms);
        double extent = extent_of(after[c], atoms);
        if (largest <= extent / 2) {
            continue;
        }
        /* An atom that leaves the rest behind also moves by the new extent. */
        double earlier = extent_of(before[c], atoms), row[3] = {0};
        if (fmin(extent, earlier) <= fmax(extent, earlier) / 2) {
            continue;
        }
        row[c] = 1 / fmax(extent, earlier);
        if (steps_are_jumps(count_steps(before, after, atoms, row), atoms / 2)) {
            return true;
        }
    }
    return false;
}
