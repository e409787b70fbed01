/* A pair set says which pairs count, and how they fall into tiles. All pairs make the tiles of a
 * lower triangle, row by row, and a tile on its diagonal holds each of its pairs twice. The local
 * index cuts a list of pairs into tiles, and fills the last with the first atom paired with itself.
 */
#pragma once

#include "core/analysis/lindemann/layout.h"

/* A set that is all zeros stands for all pairs. */
struct pair_set {
    size_t count;
    struct listed_pair *listed;
    uint32_t *partners; /* It counts the pairs of each atom. */
};

/* Lists the pairs within the cutoff. `first` holds the positions as the boundary places them. */
bool pair_set_find(struct pair_set *pairs, const struct frame *first, double cutoff,
                   const struct analysis_context *context, struct fault *fault);
void pair_set_free(struct pair_set *pairs);

void pair_set_save(const struct pair_set *pairs, struct archive *archive);
bool pair_set_load(struct pair_set *pairs, const struct layout *layout, struct archive *archive,
                   struct fault *fault);

/* Fails unless two parts that are to be merged have the same pairs. */
bool pair_set_check_same(const struct pair_set *pairs, const struct pair_set *other,
                         struct fault *fault);

struct tile_atoms pair_set_tile(const struct pair_set *pairs, size_t atoms, size_t tile);

/* Says whether place `k` of a tile is a pair of two atoms, and the only place that counts it. */
bool tile_counts_pair(const struct tile_atoms *tile, size_t k);
