/* Finds each atom's bonds, and from them its kind and its bond order.
 *
 * The search reaches far enough for most atoms' 14 nearest, and goes a tile of atoms at a time. An
 * atom that has too few or too many within that reach searches on its own. Bonds are put in one
 * order either way, so no bit of the result depends on the reach. */
#pragma once

#include "core/analysis/structure/steinhardt.h"
#include "core/neighbours/neighbour_list.h"

/* What is known of a frame's atoms. Each array is by atom unless it says otherwise. */
struct atom_orders {
    uint8_t *kind;
    bool *solid;
    float *likeness; /* The mean product by which solid.h judges it, or NaN with too few bonds. */
    struct bond_order *order;
    struct orientation *orientation; /* By slot. */
    uint32_t *parent;                /* By slot; the forest of solid clusters. */
    size_t largest_solid;
};

enum {
    ORDER_BYTES_PER_ATOM = 2 + sizeof(struct bond_order) + sizeof(struct orientation) +
                           sizeof(float) + sizeof(uint32_t)
};

/* One worker's arrays. One that is all zeros is ready. */
struct bond_finder {
    struct tile_bonds tile;
    struct neighbour_list found;
    struct storage bonds;
};

void bond_finder_free(struct bond_finder *finder);

/* The places of what surroundings_describe counts. */
enum { COUNT_COINCIDENT, COUNT_OUT_OF_MEMORY, SURROUNDING_COUNTS };

/* Returns how many of an atom's nearest decide its kind. It is fewer in a tiny open system. */
size_t surroundings_nearest(const struct frame *frame);

/* Fills in the kind, the order and the orientation of a range of slots. The search's cutoff is the
 * reach, and is at least `cutoff`. With `nearest` 0, every kind is "other". */
void surroundings_describe(const struct search_task *task, double cutoff, size_t nearest,
                           size_t first, size_t end, struct bond_finder *finder,
                           const struct atom_orders *atoms, int64_t counts[SURROUNDING_COUNTS]);
