/* What is done with tiles once they are folded, as plain loops that each instruction set's
 * compiler vectorises, and the table of an instruction set's kernels. */
#pragma once

#include "core/kernels/lindemann/narrow.h"
#include "core/kernels/lindemann/wide.h"

#include <float.h>

static void merge(struct tile *into, const struct tile *earlier, int64_t earlier_frames,
                  const struct tile *later, int64_t later_frames, size_t rows) {
    size_t pairs = rows * BLOCK_ATOMS;
    if (earlier_frames == 0) {
        memcpy(into->mean, later->mean, pairs * sizeof(double));
        memcpy(into->m2, later->m2, pairs * sizeof(double));
        return;
    }
    double share = (double)later_frames / (double)(earlier_frames + later_frames);
    double weight = share * (double)earlier_frames;
#pragma omp simd
    for (size_t pair = 0; pair < pairs; pair++) {
        double gap = later->mean[pair] - earlier->mean[pair];
        into->m2[pair] = earlier->m2[pair] + later->m2[pair] + gap * gap * weight;
        into->mean[pair] = earlier->mean[pair] + gap * share;
    }
}

static size_t find_ratios(const struct tile *tile, int64_t frames, size_t rows,
                          double *restrict ratios) {
    double share = 1 / (double)frames, zeros = 0;
#pragma omp simd reduction(+ : zeros)
    for (size_t pair = 0; pair < rows * BLOCK_ATOMS; pair++) {
        double mean = tile->mean[pair];
        ratios[pair] = sqrt(tile->m2[pair] * share) / (mean > 0 ? mean : 1);
        zeros += mean > 0 ? 0 : 1;
    }
    return (size_t)zeros;
}

static void begin_running(struct running_tile *restrict running, const struct tile *earlier,
                          int64_t earlier_frames, const float *first_distances, size_t rows) {
    size_t pairs = rows * BLOCK_ATOMS;
    memset(running, 0, sizeof *running);
    if (earlier_frames == 0) {
        memcpy(running->base_mean, first_distances, pairs * sizeof(float));
        return;
    }
    for (size_t pair = 0; pair < pairs; pair++) {
        running->base_mean[pair] = (float)earlier->mean[pair];
        running->mean[pair] = (float)(earlier->mean[pair] - running->base_mean[pair]);
        running->base_m2[pair] = (float)earlier->m2[pair];
    }
}

static inline void step_pair(struct running_tile *running, size_t pair, float distance,
                             float share) {
    float gap = distance - running->base_mean[pair] - running->mean[pair];
    running->mean[pair] += gap * share;
    running->m2[pair] += gap * gap * (1 - share);
}

static void step_running(struct running_tile *restrict running, const float *restrict distances,
                         int64_t frames, size_t rows, float *restrict ratios) {
    float share = (float)(1 / (double)frames);
    if (ratios) {
        step_with_ratios(running, distances, share, rows * BLOCK_ATOMS, ratios);
        return;
    }
    for (size_t pair = 0; pair < rows * BLOCK_ATOMS; pair++) {
        step_pair(running, pair, distances[pair], share);
    }
}

static void deposit_wide(const double *ratios, size_t rows, const struct tile_sums *sums) {
    double of_columns[BLOCK_ATOMS] = {0};
    for (size_t row = 0; row < rows; row++) {
        double of_row = 0;
#pragma omp simd reduction(+ : of_row)
        for (size_t column = 0; column < BLOCK_ATOMS; column++) {
            of_row += ratios[row * BLOCK_ATOMS + column];
            of_columns[column] += ratios[row * BLOCK_ATOMS + column];
        }
        if (sums->of_rows) {
            sums->of_rows[row] += round_term(sums->weight * of_row, sums->shifter);
        }
    }
    for (size_t column = 0; column < BLOCK_ATOMS; column++) {
        sums->of_columns[column] += round_term(sums->weight * of_columns[column], sums->shifter);
    }
}

static inline void add_rounded(double *restrict into, const float *restrict terms,
                               const struct tile_sums *sums) {
    double weight = sums->weight, shifter = sums->shifter;
#pragma omp simd
    for (size_t atom = 0; atom < BLOCK_ATOMS; atom++) {
        into[atom] += round_term(weight * terms[atom], shifter);
    }
}

static inline void add_neighbours(const float *restrict from, float *restrict to, size_t count) {
#pragma omp simd
    for (size_t k = 0; k < count; k++) {
        to[k] = from[2 * k] + from[2 * k + 1];
    }
}

static void deposit_narrow(const float *ratios, size_t rows, const struct tile_sums *sums) {
    _Alignas(64) float padded[TILE_PAIRS], halves[TILE_PAIRS / 2], quarters[TILE_PAIRS / 4];
    if (rows < BLOCK_ATOMS) {
        memset(padded, 0, sizeof padded);
        ratios = memcpy(padded, ratios, rows * BLOCK_ATOMS * sizeof(float));
    }
#pragma omp simd
    for (size_t column = 0; column < BLOCK_ATOMS; column++) {
        float even = 0, odd = 0;
#pragma GCC unroll 8
        for (size_t row = 0; row < BLOCK_ATOMS; row += 2) {
            even += ratios[row * BLOCK_ATOMS + column];
            odd += ratios[(row + 1) * BLOCK_ATOMS + column];
        }
        halves[column] = even + odd;
    }
    add_rounded(sums->of_columns, halves, sums);
    if (sums->of_rows) {
        add_neighbours(ratios, halves, TILE_PAIRS / 2);
        add_neighbours(halves, quarters, TILE_PAIRS / 4);
        add_neighbours(quarters, halves, TILE_PAIRS / 8);
        add_neighbours(halves, quarters, TILE_PAIRS / 16);
        add_rounded(sums->of_rows, quarters, sums);
    }
}

#define LINDEMANN_KERNELS                                                                          \
    {                                                                                              \
        narrow, fold_narrow, fold_wide, merge, find_ratios, begin_running, step_running,           \
            deposit_wide, deposit_narrow                                                           \
    }
