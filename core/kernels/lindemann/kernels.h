/* The hot loops of the Lindemann analysis. They work on tiles of 16 rows of 16 pairs, and on
 * segments of up to 64 frames, so that a pair's accumulators cross the memory bus once a segment.
 * `rows` is the number of a tile's rows in use; the rest are neither read nor written. */
#pragma once

#include "core/geometry/lattice.h"
#include "core/kernels/instructions.h"

enum { BLOCK_ATOMS = 16, TILE_PAIRS = BLOCK_ATOMS * BLOCK_ATOMS, MAX_SEGMENT = 64 };
enum { BLOCK_FLOATS = 3 * BLOCK_ATOMS };

/* It holds the mean of each pair's distance, and M2, the sum of squares about that mean. The nth
 * distance r adds d / n to the mean and d * (r - the new mean) to M2, where d is r - the old mean.
 * B. P. Welford, Technometrics 4, 419 (1962). */
struct tile {
    double mean[TILE_PAIRS], m2[TILE_PAIRS];
};

/* These are a segment's frames in double precision. */
struct wide_frames {
    const double *positions; /* They are laid out as [frame][axis][stride]. */
    size_t stride, count;
    const struct lattice *lattices; /* Each frame has one for the minimum image, or it is NULL. */

    /* Listed pairs, whose atoms lie anywhere, read the positions here as [atom][frame][axis]. */
    const double *tracks;
    size_t track_stride;
};

/* It holds 16 atoms of a segment as floats, measured from near the middle of all atoms. */
struct narrow_block {
    float reach[BLOCK_ATOMS]; /* Each atom's largest coordinate bounds its rounding error. */
    float positions[];        /* They are laid out as [frame][axis][atom]. */
};

struct listed_pair {
    uint32_t first, second;
};

/* A tile's pairs are listed, or else join the atoms from `first_row` to those from
 * `first_column`. */
struct tile_atoms {
    const struct listed_pair *listed; /* The next tile's follow, and are fetched ahead. */
    size_t rows, first_row, first_column;
};

/* It holds the changes to a tile since the start of a segment, in single precision. */
struct running_tile {
    float base_mean[TILE_PAIRS], base_m2[TILE_PAIRS];
    float mean[TILE_PAIRS], m2[TILE_PAIRS];
};

/* The sums of a tile's rows and columns are added here, each times `weight` and through
 * round_term. */
struct tile_sums {
    double *of_rows; /* It may be NULL. */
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

    /* Joins the moments of m earlier and n later frames, whose means differ by d, as M2 = M2' +
     * M2'' + d^2 m n / (m + n). T. F. Chan, G. H. Golub and R. J. LeVeque, Am. Stat. 37, 242
     * (1983). `into` may be `earlier`, which is not read if it has no frames. */
    void (*merge)(struct tile *into, const struct tile *earlier, int64_t earlier_frames,
                  const struct tile *later, int64_t later_frames, size_t rows);

    /* Gives each pair's standard deviation over its mean, and returns how many have a mean of 0. */
    size_t (*ratios)(const struct tile *tile, int64_t frames, size_t rows, double *ratios);

    /* These go frame by frame. `frames` counts the new one, and `ratios` may be NULL. */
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
