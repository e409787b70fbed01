/* Detects atoms that were wrapped back into the cell between two frames. Positions are three
 * arrays: x, y and z. */
#pragma once

#include "core/geometry/cell.h"

/* Counts the atoms by how far they moved along one axis, in cell lengths. */
struct steps {
    size_t halfway;  /* by over a half */
    size_t whole;    /* by about a whole number other than 0 */
    size_t moderate; /* by a distance far from any whole number */
};

static inline void steps_add(struct steps *steps, double length, double nearest_whole) {
    double left = length > nearest_whole ? length - nearest_whole : nearest_whole - length;
    steps->halfway += nearest_whole != 0;
    steps->whole += nearest_whole != 0 && left < 0.15;
    steps->moderate += left > 0.3;
}

/* Wrapping shows as some atoms moving by whole cells, with none at a distance in between. */
static inline bool steps_are_jumps(struct steps steps, size_t atoms) {
    return steps.whole > 0 && steps.whole < atoms && steps.moderate == 0;
}

/* Returns whether an atom moves by over half the cell along a periodic axis. With `plainly`,
 * steps_are_jumps must hold too, which tells wrapping from atoms that are merely fast. */
bool jumps_across_cell(double *const before[3], double *const after[3], size_t atoms,
                       const struct cell *cell, bool plainly);

/* For frames with no cell, returns whether a few atoms jump by the width of the whole system. */
bool jumps_across_extent(double *const before[3], double *const after[3], size_t atoms);
