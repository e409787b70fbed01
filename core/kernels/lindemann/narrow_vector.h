/* The inner loops of narrow.h for a vector unit. The including file defines the type `floats`, its
 * LANES, and floats_load, _store, _fill, _larger, _multiply_add, _root, _root_by_products and
 * _rough_reciprocal. */
#pragma once

#include "core/kernels/lindemann/narrow.h"

#include <float.h>

/* So many rows hide the latency of the root, and their sums still fit in registers. */
enum { ROWS_AT_ONCE = 4 };

/* Roots keep the divider busy while the multipliers idle, so those take one row in four. */
static inline floats distances_from(const float *row_atoms, size_t row, const float *column_atoms) {
    const float *row_atom = row_atoms + row;
    floats x = floats_load(column_atoms) - floats_fill(row_atom[0]);
    floats y = floats_load(column_atoms + BLOCK_ATOMS) - floats_fill(row_atom[BLOCK_ATOMS]);
    floats z = floats_load(column_atoms + 2 * BLOCK_ATOMS) - floats_fill(row_atom[2 * BLOCK_ATOMS]);
    floats squared = floats_multiply_add(z, z, floats_multiply_add(y, y, x * x));
    return row % ROWS_AT_ONCE == 1 ? floats_root_by_products(squared) : floats_root(squared);
}

static void measure(const float *row_atoms, const float *column_atoms, size_t rows,
                    float *distances) {
    for (size_t pair = 0; pair < rows * BLOCK_ATOMS; pair += LANES) {
        floats_store(distances + pair, distances_from(row_atoms, pair / BLOCK_ATOMS,
                                                      column_atoms + pair % BLOCK_ATOMS));
    }
}

__attribute__((always_inline)) static inline void
sum_strip(const float *row_atoms, const float *column_atoms, size_t first_pair, size_t frames,
          struct deviations *deviations, float *distances) {
    floats shift[ROWS_AT_ONCE], sum[ROWS_AT_ONCE], squares[ROWS_AT_ONCE];
    for (size_t row = 0; row < ROWS_AT_ONCE; row++) {
        shift[row] = floats_load(deviations->shift + first_pair + row * BLOCK_ATOMS);
        sum[row] = squares[row] = floats_fill(0);
    }
    for (size_t frame = 0; frame < frames; frame++) {
        floats distance[ROWS_AT_ONCE];
#pragma GCC unroll 4
        for (size_t row = 0; row < ROWS_AT_ONCE; row++) {
            distance[row] = distances_from(row_atoms + frame * BLOCK_FLOATS, row,
                                           column_atoms + frame * BLOCK_FLOATS);
            floats deviation = distance[row] - shift[row];
            sum[row] += deviation;
            squares[row] = floats_multiply_add(deviation, deviation, squares[row]);
        }
        for (size_t row = 0; distances && row < ROWS_AT_ONCE; row++) {
            floats_store(distances + frame * TILE_PAIRS + first_pair + row * BLOCK_ATOMS,
                         distance[row]);
        }
    }
    for (size_t row = 0; row < ROWS_AT_ONCE; row++) {
        floats_store(deviations->sum + first_pair + row * BLOCK_ATOMS, sum[row]);
        floats_store(deviations->squares + first_pair + row * BLOCK_ATOMS, squares[row]);
    }
}

static void sum_deviations(const float *row_atoms, const float *column_atoms, size_t rows,
                           size_t frames, struct deviations *deviations, float *distances) {
    for (size_t pair = rows * BLOCK_ATOMS; pair % (ROWS_AT_ONCE * BLOCK_ATOMS) != 0; pair++) {
        deviations->shift[pair] = 0;
    }
    for (size_t row = 0; row < rows; row += ROWS_AT_ONCE) {
        for (size_t column = 0; column < BLOCK_ATOMS; column += LANES) {
            size_t pair = row * BLOCK_ATOMS + column;
            /* The loop is compiled twice, so that the usual case has no test in it. */
            if (distances) {
                sum_strip(row_atoms + row, column_atoms + column, pair, frames, deviations,
                          distances);
            } else {
                sum_strip(row_atoms + row, column_atoms + column, pair, frames, deviations, NULL);
            }
        }
    }
}

/* The root keeps the divider busy, so the division is a rough reciprocal and one Newton step. */
static void step_with_ratios(struct running_tile *running, const float *distances, float share,
                             size_t pairs, float *ratios) {
    floats new_share = floats_fill(share), old_share = floats_fill(1 - share);
    for (size_t pair = 0; pair < pairs; pair += LANES) {
        floats base = floats_load(running->base_mean + pair);
        floats mean = floats_load(running->mean + pair);
        floats gap = floats_load(distances + pair) - base - mean;
        floats m2 = floats_multiply_add(gap * old_share, gap, floats_load(running->m2 + pair));
        mean = floats_multiply_add(gap, new_share, mean);
        floats_store(running->mean + pair, mean);
        floats_store(running->m2 + pair, m2);

        floats spread = floats_root((floats_load(running->base_m2 + pair) + m2) * new_share);
        floats whole = floats_larger(base + mean, floats_fill(FLT_MIN));
        floats rough = floats_rough_reciprocal(whole);
        floats_store(ratios + pair,
                     spread * (rough * floats_multiply_add(-whole, rough, floats_fill(2))));
    }
}
