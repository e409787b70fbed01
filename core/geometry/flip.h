/* A sheared cell is flipped once it leans too far: whole vectors are added to one another, which
 * leaves the lattice as it was but changes every fractional coordinate and image count. */
#pragma once

#include "core/geometry/cell.h"

/* Row k is the old vector k in whole multiples of the new ones. */
struct flip {
    double steps[3][3];
};

static const struct flip NO_FLIP = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

bool flip_is_none(const struct flip *flip);

/* Finds the flip that takes the old vectors nearest to a prepared cell's. Returns false, and gives
 * NO_FLIP, if the cell has only grown, shrunk or leant further. */
bool flip_between(const double old_vectors[3][3], const struct cell *cell, struct flip *flip);

/* Turns multiples of the old vectors into multiples of the new. They are indexed [axis][item]. */
void flip_apply(const struct flip *flip, double *multiples, size_t count);

/* Makes `flip` stand for itself followed by `next`. */
void flip_extend(struct flip *flip, const struct flip *next);
