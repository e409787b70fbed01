/* Notices atoms that are put back into a cell between two frames. Positions are three arrays. */
#pragma once

#include "core/geometry/cell.h"

/* How the atoms moved along one axis, in cell lengths. */
struct steps {
    size_t halfway;  /* by over a half */
    size_t whole;    /* by about a whole number other than 0 */
    size_t moderate; /* by nothing like a whole number */
};

static inline void steps_add(struct steps *steps, double length, double nearest_whole) {
    double left = length > nearest_whole ? length - nearest_whole : nearest_whole - length;
    steps->halfway += nearest_whole != 0;
    steps->whole += nearest_whole != 0 && left < 0.15;
    steps->moderate += left > 0.3;
}

/* Whether some of the atoms jump by whole cells while none is seen on the way there. */
static inline bool steps_are_jumps(struct steps steps, size_t atoms) {
    return steps.whole > 0 && steps.whole < atoms && steps.moderate == 0;
}

/* Whether an atom moves by over half the cell along a periodic axis. With `plainly`, only if
 * steps_are_jumps, which fast atoms alone do not bring about. */
bool jumps_across_cell(double *const before[3], double *const after[3], size_t atoms,
                       const struct cell *cell, bool plainly);

/* With no cell to go by: whether a few atoms jump by the width of the whole system. */
bool jumps_across_extent(double *const before[3], double *const after[3], size_t atoms);
