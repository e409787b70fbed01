/* A bond runs from an atom to one of its neighbours. These calls gather the bonds of a search's
 * tile, and put them in an order that does not depend on the grid. */
#pragma once

#include "core/neighbours/search.h"

struct bond {
    struct neighbour to;
    double step[3]; /* The vector from the atom to that image of the neighbour. */
};

enum { MAX_TILED_BONDS = 64 };

/* Set a centre's `found` back to 0 when its tile ends. */
struct tile_bonds {
    size_t found[MAX_TILE]; /* It is above MAX_TILED_BONDS where the bonds did not fit. */
    struct bond bonds[MAX_TILE][MAX_TILED_BONDS];
};

/* For a visitor: adds the block's bonds that are shorter than the search's cutoff. */
void tile_bonds_collect(struct tile_bonds *tile, struct search *search);

/* Copies at most MAX_TILED_BONDS bonds in the order of neighbour_compare. */
void bonds_sort(const struct bond *bonds, size_t count, struct bond *sorted);
