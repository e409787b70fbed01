#include "core/geometry/lattice.h"

#include <math.h>
#include <string.h>

/* Gains smaller than this share are rounding error, and chasing them would never end. */
static const double GAIN = 1e-12;

static bool try_shorter(double vector[3], double m, const double a[3], double n,
                        const double b[3]) {
    double candidate[3];
    for (int c = 0; c < 3; c++) {
        candidate[c] = vector[c] + m * a[c] + n * b[c];
    }
    if (dot3(candidate, candidate) >= dot3(vector, vector) * (1 - GAIN)) {
        return false;
    }
    memcpy(vector, candidate, sizeof candidate);
    return true;
}

/* A basis is reduced when no vector gets shorter by adding the others once each. */
static bool shorten(struct cell *cell, int k) {
    static const double none[3] = {0};
    double *vector = cell->vector[k];
    const double *others[2];
    bool changed = false;
    for (int o = 0; o < 2; o++) {
        int axis = (k + 1 + o) % 3;
        others[o] = cell_is_periodic(cell, axis) ? cell->vector[axis] : none;
        if (others[o] != none) {
            double along = rint(dot3(vector, others[o]) / dot3(others[o], others[o]));
            changed |= try_shorter(vector, -along, others[o], 0, none);
        }
    }
    for (int signs = 0; signs < 4; signs++) {
        changed |=
            try_shorter(vector, signs & 1 ? 1 : -1, others[0], signs & 2 ? 1 : -1, others[1]);
    }
    return changed;
}

/* Keeps the step if it shortens some vector whose fractional coordinates are within a half. */
static void consider_step(struct lattice *lattice, const int counts[3]) {
    const struct cell *cell = &lattice->cell;
    double step[3] = {0};
    for (int k = 0; k < 3; k++) {
        if (counts[k] != 0 && !cell_is_periodic(cell, k)) {
            return;
        }
        for (int c = 0; c < 3; c++) {
            step[c] += counts[k] * cell->vector[k][c];
        }
    }
    double reach = 0;
    for (int k = 0; k < 3; k++) {
        reach += cell_is_periodic(cell, k) ? fabs(dot3(cell->vector[k], step)) : 0;
    }
    if (reach > dot3(step, step) * (1 + GAIN)) {
        memcpy(lattice->step[lattice->steps++], step, sizeof step);
    }
}

void lattice_from_cell(struct lattice *lattice, const struct cell *cell) {
    struct cell *reduced = &lattice->cell;
    *reduced = *cell;
    for (bool changed = true; changed;) {
        changed = false;
        for (int k = 0; k < 3; k++) {
            changed |= cell_is_periodic(cell, k) && shorten(reduced, k);
        }
    }
    cell_square_open_axes(reduced);
    cell_prepare(reduced);

    lattice->is_box = true;
    for (int k = 0; k < 3; k++) {
        const double *vector = reduced->vector[k];
        lattice->is_box &=
            !cell_is_periodic(cell, k) || (vector[(k + 1) % 3] == 0 && vector[(k + 2) % 3] == 0);
    }
    lattice->steps = 0;
    for (int code = MAX_LATTICE_STEPS + 1; code < 27; code++) {
        consider_step(lattice, (int[]){code / 9 - 1, code / 3 % 3 - 1, code % 3 - 1});
    }
    double zero = 1e-13 * cell_smallest_width(reduced);
    lattice->zero_squared = zero * zero;
}
