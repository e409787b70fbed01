/* Plain C for any processor. The loops over a row are the ones that compilers vectorise. */
#include "core/kernels/lindemann/tiles.h"

static void measure(const float *row_atoms, const float *column_atoms, size_t rows,
                    float *distances) {
    for (size_t row = 0; row < rows; row++) {
        float x = row_atoms[row], y = row_atoms[BLOCK_ATOMS + row];
        float z = row_atoms[2 * BLOCK_ATOMS + row];
#pragma omp simd
        for (size_t column = 0; column < BLOCK_ATOMS; column++) {
            float dx = column_atoms[column] - x, dy = column_atoms[BLOCK_ATOMS + column] - y;
            float dz = column_atoms[2 * BLOCK_ATOMS + column] - z;
            distances[row * BLOCK_ATOMS + column] = sqrtf(dx * dx + dy * dy + dz * dz);
        }
    }
}

static void sum_deviations(const float *row_atoms, const float *column_atoms, size_t rows,
                           size_t frames, struct deviations *deviations, float *distances) {
    memset(deviations->sum, 0, sizeof deviations->sum);
    memset(deviations->squares, 0, sizeof deviations->squares);
    for (size_t frame = 0; frame < frames; frame++) {
        float unkept[TILE_PAIRS], *now = distances ? distances + frame * TILE_PAIRS : unkept;
        measure(row_atoms + frame * BLOCK_FLOATS, column_atoms + frame * BLOCK_FLOATS, rows, now);
#pragma omp simd
        for (size_t pair = 0; pair < rows * BLOCK_ATOMS; pair++) {
            float deviation = now[pair] - deviations->shift[pair];
            deviations->sum[pair] += deviation;
            deviations->squares[pair] += deviation * deviation;
        }
    }
}

static void step_with_ratios(struct running_tile *running, const float *distances, float share,
                             size_t pairs, float *ratios) {
#pragma omp simd
    for (size_t pair = 0; pair < pairs; pair++) {
        step_pair(running, pair, distances[pair], share);
        ratios[pair] = sqrtf((running->base_m2[pair] + running->m2[pair]) * share) /
                       larger(running->base_mean[pair] + running->mean[pair], FLT_MIN);
    }
}

const struct lindemann_kernels lindemann_scalar = LINDEMANN_KERNELS;
