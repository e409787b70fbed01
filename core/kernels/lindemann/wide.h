/* The fold in double precision, as plain loops that each instruction set's compiler vectorises. */
#pragma once

#include "core/kernels/lindemann/kernels.h"

#include <math.h>
#include <string.h>

struct separations {
    _Alignas(64) double along[3][TILE_PAIRS];
    double squared[TILE_PAIRS];
};

static inline void separate(const double *positions, size_t stride, const struct tile_atoms *atoms,
                            struct separations *restrict separations) {
    if (atoms->listed) {
        for (size_t axis = 0; axis < 3; axis++, positions += stride) {
            for (size_t pair = 0; pair < atoms->rows * BLOCK_ATOMS; pair++) {
                struct listed_pair listed = atoms->listed[pair];
                separations->along[axis][pair] = positions[listed.second] - positions[listed.first];
            }
        }
        return;
    }
    for (size_t axis = 0; axis < 3; axis++, positions += stride) {
        const double *columns = positions + atoms->first_column;
        for (size_t row = 0; row < atoms->rows; row++) {
            double from = positions[atoms->first_row + row];
            double *line = separations->along[axis] + row * BLOCK_ATOMS;
#pragma omp simd
            for (size_t column = 0; column < BLOCK_ATOMS; column++) {
                line[column] = columns[column] - from;
            }
        }
    }
}

static inline void square_plainly(struct separations *separations, size_t pairs) {
    const double *x = separations->along[0], *y = separations->along[1], *z = separations->along[2];
    for (size_t pair = 0; pair < pairs; pair++) {
        separations->squared[pair] = x[pair] * x[pair] + y[pair] * y[pair] + z[pair] * z[pair];
    }
}

static inline void round_into_cell(struct separations *restrict separations, size_t pairs,
                                   const struct cell *cell) {
    double *x = separations->along[0], *y = separations->along[1], *z = separations->along[2];
    double to[3][3], back[3][3];
    for (int k = 0; k < 3; k++) {
        for (int c = 0; c < 3; c++) {
            to[k][c] = cell_is_periodic(cell, k) ? cell->reciprocal[k][c] : 0;
            back[k][c] = cell->vector[k][c];
        }
    }
    for (size_t pair = 0; pair < pairs; pair++) {
        double a = nearest_integer(to[0][0] * x[pair] + to[0][1] * y[pair] + to[0][2] * z[pair]);
        double b = nearest_integer(to[1][0] * x[pair] + to[1][1] * y[pair] + to[1][2] * z[pair]);
        double c = nearest_integer(to[2][0] * x[pair] + to[2][1] * y[pair] + to[2][2] * z[pair]);
        x[pair] -= a * back[0][0] + b * back[1][0] + c * back[2][0];
        y[pair] -= a * back[0][1] + b * back[1][1] + c * back[2][1];
        z[pair] -= a * back[0][2] + b * back[1][2] + c * back[2][2];
    }
}

static inline void square_nearest(struct separations *restrict separations, size_t pairs,
                                  const struct lattice *lattice) {
    const double *x = separations->along[0], *y = separations->along[1], *z = separations->along[2];
    double *squared = separations->squared;
    round_into_cell(separations, pairs, &lattice->cell);
    square_plainly(separations, pairs);
    for (int s = 0; s < lattice->steps; s++) {
        double u = lattice->step[s][0], v = lattice->step[s][1], w = lattice->step[s][2];
        for (size_t pair = 0; pair < pairs; pair++) {
            double sign = copysign(1, u * x[pair] + v * y[pair] + w * z[pair]);
            double dx = x[pair] - sign * u, dy = y[pair] - sign * v, dz = z[pair] - sign * w;
            double other = dx * dx + dy * dy + dz * dz;
            squared[pair] = other < squared[pair] ? other : squared[pair];
        }
    }
}

static void fold_wide(const struct wide_frames *frames, const struct tile_atoms *atoms,
                      struct tile *restrict tile, float *restrict distances) {
    size_t pairs = atoms->rows * BLOCK_ATOMS;
    struct separations separations;
    _Alignas(64) double shift[TILE_PAIRS];
    for (size_t frame = 0; frame < frames->count; frame++) {
        separate(frames->positions + 3 * frame * frames->stride, frames->stride, atoms,
                 &separations);
        double zero = 0, *distance = separations.squared;
        if (frames->lattices) {
            square_nearest(&separations, pairs, &frames->lattices[frame]);
            zero = frames->lattices[frame].zero_squared;
        } else {
            square_plainly(&separations, pairs);
        }
        for (size_t pair = 0; frame == 0 && pair < pairs; pair++) {
            shift[pair] = sqrt(distance[pair] < zero ? 0 : distance[pair]);
            tile->mean[pair] = tile->m2[pair] = 0;
        }
        for (size_t pair = 0; pair < pairs; pair++) {
            distance[pair] = sqrt(distance[pair] < zero ? 0 : distance[pair]);
            double deviation = distance[pair] - shift[pair];
            tile->mean[pair] += deviation;
            tile->m2[pair] += deviation * deviation;
        }
        for (size_t pair = 0; distances && pair < pairs; pair++) {
            distances[frame * TILE_PAIRS + pair] = (float)distance[pair];
        }
    }
    double share = 1 / (double)frames->count;
    for (size_t pair = 0; frames->count > 0 && pair < pairs; pair++) {
        double offset = tile->mean[pair] * share, m2 = tile->m2[pair] - tile->mean[pair] * offset;
        tile->m2[pair] = m2 > 0 ? m2 : 0;
        tile->mean[pair] = shift[pair] + offset;
    }
}
