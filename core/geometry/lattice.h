/* The truly nearest periodic image, in any cell.
 *
 * Rounding fractional coordinates finds it only in a rectangular cell. In a Minkowski-reduced
 * basis it is at most one step along each vector from the rounded one (Semaev, 2001), and most of
 * those steps can be ruled out in advance. */
#pragma once

#include "core/geometry/cell.h"

enum { MAX_LATTICE_STEPS = 13 };

struct lattice {
    struct cell cell; /* the same lattice, with the shortest vectors, prepared */
    int steps;        /* one of each pair of opposite steps that can lead to a nearer image */
    double step[MAX_LATTICE_STEPS][3];
    bool is_box;         /* the periodic vectors lie along x, y and z */
    double zero_squared; /* a squared distance below this is rounding error */
};

/* `cell` must be prepared and have a periodic axis. */
void lattice_from_cell(struct lattice *lattice, const struct cell *cell);

/* Rounds to even, like rint, but vectorises on every processor. It needs |value| < 2^51. */
static inline double nearest_integer(double value) {
    const double shifter = 6755399441055744.0;
    return (value + shifter) - shifter;
}
