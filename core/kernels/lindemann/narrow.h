/* The fold in single precision. It sums the deviations of each distance from a shift near its mean,
 * and their squares, which cancel little when they are turned into a mean and M2. */
#pragma once

#include "core/kernels/lindemann/kernels.h"

#include <math.h>

struct deviations {
    _Alignas(64) float shift[TILE_PAIRS];
    float sum[TILE_PAIRS], squares[TILE_PAIRS];
};

/* Each instruction set defines these three. The atoms are [frame][axis][atom]. sum_deviations may
 * go on to the next multiple of 4 rows. */
static void measure(const float *row_atoms, const float *column_atoms, size_t rows,
                    float *distances);
static void sum_deviations(const float *row_atoms, const float *column_atoms, size_t rows,
                           size_t frames, struct deviations *deviations, float *distances);
static void step_with_ratios(struct running_tile *running, const float *distances, float share,
                             size_t pairs, float *ratios);

/* Rounding a coordinate adds noise of at most 5e-8 of the reach to a distance. Up to this mean of
 * reach over distance, that is within what the index promises even for atoms that do not move. */
static const float MAX_REACH_OVER_DISTANCE = 3.5F;
/* Squares of deviations in a smaller system would underflow. */
static const float MIN_REACH = 1e-10F;
/* Where more of the squares than this is due to the shift, too few digits are left for M2. */
static const double MAX_CANCELLED = 15.0 / 16;

static inline float larger(float a, float b) {
    return a > b ? a : b;
}

static inline float smaller(float a, float b) {
    return a < b ? a : b;
}

static void narrow(const struct wide_frames *frames, const double *origins, size_t first_atom,
                   struct narrow_block *block) {
    float reach[BLOCK_ATOMS] = {0};
    for (size_t line = 0; line < 3 * frames->count; line++) {
        const double *from = frames->positions + line * frames->stride + first_atom;
        float *to = block->positions + line * BLOCK_ATOMS;
        double origin = origins[line];
#pragma omp simd
        for (size_t atom = 0; atom < BLOCK_ATOMS; atom++) {
            to[atom] = (float)(from[atom] - origin);
            reach[atom] = larger(reach[atom], fabsf(to[atom]));
        }
    }
    for (size_t atom = 0; atom < BLOCK_ATOMS; atom++) {
        block->reach[atom] = larger(reach[atom], MIN_REACH);
    }
}

/* A shift is the median of three frames, since any one of them may be far from the rest. */
static void choose_shifts(const float *row_atoms, const float *column_atoms, size_t rows,
                          size_t frames, struct deviations *deviations) {
    float *samples[3] = {deviations->shift, deviations->sum, deviations->squares};
    for (size_t s = 0; s < 3; s++) {
        size_t offset = (2 * s + 1) * frames / 6 * BLOCK_FLOATS;
        measure(row_atoms + offset, column_atoms + offset, rows, samples[s]);
    }
    for (size_t pair = 0; pair < rows * BLOCK_ATOMS; pair++) {
        float a = deviations->shift[pair], b = deviations->sum[pair];
        deviations->shift[pair] =
            larger(smaller(a, b), smaller(larger(a, b), deviations->squares[pair]));
    }
}

static bool floats_resolve(const struct narrow_block *row_block,
                           const struct narrow_block *column_block, size_t rows,
                           const float *distances) {
    float sums[BLOCK_ATOMS] = {0}, total = 0;
    for (size_t row = 0; row < rows; row++) {
        int itself = row_block == column_block ? (int)row : -1;
        float row_reach = row_block->reach[row];
        const float *line = distances + row * BLOCK_ATOMS;
#pragma omp simd
        for (int column = 0; column < BLOCK_ATOMS; column++) {
            float ratio = larger(row_reach, column_block->reach[column]) / line[column];
            sums[column] += column == itself ? 0 : ratio;
        }
    }
    for (size_t column = 0; column < BLOCK_ATOMS; column++) {
        total += sums[column];
    }
    return total <= MAX_REACH_OVER_DISTANCE * (float)(rows * BLOCK_ATOMS);
}

static bool fold_narrow(const struct narrow_block *row_block,
                        const struct narrow_block *column_block, size_t rows, size_t frames,
                        struct tile *tile, float *distances) {
    struct deviations deviations;
    choose_shifts(row_block->positions, column_block->positions, rows, frames, &deviations);
    if (!floats_resolve(row_block, column_block, rows, deviations.shift)) {
        return false;
    }
    sum_deviations(row_block->positions, column_block->positions, rows, frames, &deviations,
                   distances);
    double share = 1 / (double)frames, worst = 0;
#pragma omp simd reduction(max : worst)
    for (size_t pair = 0; pair < rows * BLOCK_ATOMS; pair++) {
        double sum = deviations.sum[pair], squares = deviations.squares[pair];
        double offset = sum * share, excess = sum * offset - MAX_CANCELLED * squares;
        tile->mean[pair] = deviations.shift[pair] + offset;
        tile->m2[pair] = squares - sum * offset;
        worst = excess > worst ? excess : worst;
    }
    return worst == 0;
}
