/* The hot loops of the Lindemann analysis. They work on tiles of 16 rows of 16 pairs, and on
 * segments of up to 64 frames, so that a pair's accumulators cross the memory bus once a segment.
 * `rows` is the number of a tile's rows in use; the rest are neither read nor written. */
#pragma once

#include "core/geometry/lattice.h"
#include "core/kernels/instructions.h"

enum { BLOCK_ATOMS = 16, TILE_PAIRS = BLOCK_ATOMS * BLOCK_ATOMS, MAX_SEGMENT = 64 };
enum { BLOCK_FLOATS = 3 * BLOCK_ATOMS };

/* Welford's accumulators of each pair's distance: the mean, and the sum of squares about it. */
struct tile {
    double mean[TILE_PAIRS], m2[TILE_PAIRS];
};

/* A segment in double precision. */
struct wide_frames {
    const double *positions; /* [frame][axis][stride] */
    size_t stride, count;
    const struct lattice *lattices; /* one a frame for the minimum image, else NULL */

    /* For listed pairs, whose atoms lie anywhere: the same positions as [atom][frame][axis]. */
    const double *tracks;
    size_t track_stride;
};

/* 16 atoms of a segment in single precision, about an origin near the middle of all atoms. */
struct narrow_block {
    float reach[BLOCK_ATOMS]; /* each atom's largest coordinate, which bounds its rounding error */
    float positions[];        /* [frame][axis][atom] */
};

struct listed_pair {
    uint32_t first, second;
};

/* The atoms of a tile: a list, or else those from `first_row` against those from `first_column`. */
struct tile_atoms {
    const struct listed_pair *listed; /* followed by the next tile's, which are fetched ahead */
    size_t rows, first_row, first_column;
};

/* Welford's accumulators in single precision, as changes since the start of a segment. */
struct running_tile {
    float base_mean[TILE_PAIRS], base_m2[TILE_PAIRS];
    float mean[TILE_PAIRS], m2[TILE_PAIRS];
};

/* Where a tile's sum of each row and of each column go, each times `weight` and through round_term.
 */
struct tile_sums {
    double *of_rows; /* may be NULL */
    double *of_columns;
    double weight, shifter;
};

struct lindemann_kernels {
    /* `origins` is [frame][axis]. */
    void (*narrow)(const struct wide_frames *frames, const double *origins, size_t first_atom,
                   struct narrow_block *block);

    /* The folds give the accumulators of the segment alone, and [frame][TILE_PAIRS] `distances`
     * unless that is NULL. fold_narrow is false where single precision would not be enough. */
    bool (*fold_narrow)(const struct narrow_block *row_block,
                        const struct narrow_block *column_block, size_t rows, size_t frames,
                        struct tile *tile, float *distances);
    void (*fold_wide)(const struct wide_frames *frames, const struct tile_atoms *atoms,
                      struct tile *tile, float *distances);

    /* Chan's formula. `into` may be `earlier`, which is not read if it has no frames. */
    void (*merge)(struct tile *into, const struct tile *earlier, int64_t earlier_frames,
                  const struct tile *later, int64_t later_frames, size_t rows);

    /* Each pair's standard deviation over its mean. Returns how many have a mean of 0. */
    size_t (*ratios)(const struct tile *tile, int64_t frames, size_t rows, double *ratios);

    /* Frame by frame. `frames` counts the new one. `ratios` may be NULL. */
    void (*begin_running)(struct running_tile *running, const struct tile *earlier,
                          int64_t earlier_frames, const float *first_distances, size_t rows);
    void (*step_running)(struct running_tile *running, const float *distances, int64_t frames,
                         size_t rows, float *ratios);

    /* These add the ratios of a tile of two blocks to its atoms' sums. */
    void (*deposit_wide)(const double *ratios, size_t rows, const struct tile_sums *sums);
    void (*deposit_narrow)(const float *ratios, size_t rows, const struct tile_sums *sums);
};

/* Rounds to the last place of `shifter`. Sums of such terms are exact, in any order. */
static inline double round_term(double term, double shifter) {
    return (term + shifter) - shifter;
}

const struct lindemann_kernels *lindemann_kernels_for(enum instruction_set set);
