/* Atoms that every curve treats alike form a class: those on the same sides of type_a and type_b
 * and, with partials, of the same name. Pairs are counted once, by class, and a curve adds up the
 * classes on its two sides. */
#pragma once

#include "core/analysis/rdf/setup.h"

enum { SIDE_A = 1, SIDE_B = 2, SIDE_SETS = 4, NO_CLASS = UINT16_MAX };

struct classes {
    size_t count;
    uint16_t of_type[MAX_TYPES]; /* Atoms that no curve needs have NO_CLASS. */
    /* A species has a class for each set of sides. Without partials, all are of species 0. */
    uint16_t of_species[MAX_TYPES][SIDE_SETS];
    uint8_t sides[MAX_TYPES];
};

/* Finds the classes of all the types that `species` knows. */
void classes_find(struct classes *classes, const struct species *species,
                  const struct rdf_setup *setup);

/* Tells whether some curve has pairs of these two classes. */
bool classes_pair_is_used(const struct classes *classes, const struct rdf_options *options,
                          size_t a, size_t b);

/* It holds one frame's counts. The tallies of ranges of its slots can be added up. */
struct tally {
    size_t classes, stride;
    int64_t *atoms; /* It counts those of each class. */
    /* Row a * classes + b has a count for each bin, and one to spare. A pair of atoms is in one of
     * the rows (a, b) and (b, a). In the grid's bins it is a pair of grid points. */
    int64_t *pairs;
    int64_t *vectors; /* It counts the grid's vectors in each bin. */
    double volume, grid_points;
};

static inline int64_t *tally_row(const struct tally *tally, size_t a, size_t b) {
    return tally->pairs + (a * tally->classes + b) * tally->stride;
}

/* Returns how many numbers a tally holds, rounded up to whole cache lines. */
size_t tally_length(size_t classes, size_t bins);
struct tally tally_in(int64_t *numbers, size_t classes, size_t bins);
