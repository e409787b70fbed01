/* The fold in double precision, as plain loops that each instruction set's compiler vectorises. */
#pragma once

#include "core/kernels/lindemann/kernels.h"

#include <math.h>
#include <string.h>

struct separations {
    _Alignas(64) double along[3][TILE_PAIRS];
    double length[TILE_PAIRS]; /* It is squared until it is summed. */
    double shift[TILE_PAIRS];
};

static inline void separate_listed(const struct wide_frames *frames, size_t frame,
                                   const struct tile_atoms *atoms,
                                   struct separations *restrict separations) {
    const double *now = frames->tracks + 3 * frame;
    for (size_t pair = 0; pair < atoms->rows * BLOCK_ATOMS; pair++) {
        const double *from = now + atoms->listed[pair].first * frames->track_stride;
        const double *to = now + atoms->listed[pair].second * frames->track_stride;
        for (size_t axis = 0; axis < 3; axis++) {
            separations->along[axis][pair] = to[axis] - from[axis];
        }
        __builtin_prefetch(now + atoms->listed[TILE_PAIRS + pair].second * frames->track_stride, 0,
                           2);
    }
}

static inline void separate_blocks(const struct wide_frames *frames, size_t frame,
                                   const struct tile_atoms *atoms,
                                   struct separations *restrict separations) {
    for (size_t axis = 0; axis < 3; axis++) {
        const double *positions = frames->positions + (3 * frame + axis) * frames->stride;
        const double *columns = positions + atoms->first_column;
        __builtin_prefetch(columns + 3 * frames->stride);
        __builtin_prefetch(columns + 3 * frames->stride + BLOCK_ATOMS / 2);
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
    double *squared = separations->length;
    round_into_cell(separations, pairs, &lattice->cell);
    for (size_t pair = 0; pair < pairs; pair++) {
        squared[pair] = x[pair] * x[pair] + y[pair] * y[pair] + z[pair] * z[pair];
    }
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

/* In a box each component is rounded on its own, in the same loop as the root and hidden by it. */
enum distance_kind { SPACE_OPEN, SPACE_BOX, SPACE_SKEWED };

__attribute__((always_inline)) static inline void
sum_lengths(struct separations *restrict separations, size_t pairs, enum distance_kind space,
            const struct lattice *lattice, struct tile *restrict sums) {
    double side[3] = {0}, inverse[3] = {0}, zero = lattice ? lattice->zero_squared : 0;
    for (int k = 0; space == SPACE_BOX && k < 3; k++) {
        side[k] = lattice->cell.vector[k][k];
        inverse[k] = cell_is_periodic(&lattice->cell, k) ? lattice->cell.reciprocal[k][k] : 0;
    }
    for (size_t pair = 0; pair < pairs; pair++) {
        double x = separations->along[0][pair], y = separations->along[1][pair];
        double z = separations->along[2][pair];
        if (space == SPACE_BOX) {
            x -= side[0] * nearest_integer(x * inverse[0]);
            y -= side[1] * nearest_integer(y * inverse[1]);
            z -= side[2] * nearest_integer(z * inverse[2]);
        }
        double squared = space == SPACE_SKEWED ? separations->length[pair] : x * x + y * y + z * z;
        double length = sqrt(space != SPACE_OPEN && squared < zero ? 0 : squared);
        double deviation = length - separations->shift[pair];
        separations->length[pair] = length;
        sums->mean[pair] += deviation;
        sums->m2[pair] += deviation * deviation;
    }
}

static void fold_wide(const struct wide_frames *frames, const struct tile_atoms *atoms,
                      struct tile *restrict tile, float *restrict distances) {
    size_t pairs = atoms->rows * BLOCK_ATOMS;
    struct separations separations;
    memset(separations.shift, 0, sizeof separations.shift);
    memset(tile, 0, sizeof *tile);
    for (size_t frame = 0; frame < frames->count; frame++) {
        (atoms->listed ? separate_listed : separate_blocks)(frames, frame, atoms, &separations);
        if (!frames->lattices) {
            sum_lengths(&separations, pairs, SPACE_OPEN, NULL, tile);
        } else if (frames->lattices[frame].is_box) {
            sum_lengths(&separations, pairs, SPACE_BOX, &frames->lattices[frame], tile);
        } else {
            square_nearest(&separations, pairs, &frames->lattices[frame]);
            sum_lengths(&separations, pairs, SPACE_SKEWED, &frames->lattices[frame], tile);
        }
        if (frame == 0) {
            /* Deviations are from the first distance, so that their squares cancel little. */
            memcpy(separations.shift, separations.length, pairs * sizeof(double));
            memset(tile, 0, sizeof *tile);
        }
        for (size_t pair = 0; distances && pair < pairs; pair++) {
            distances[frame * TILE_PAIRS + pair] = (float)separations.length[pair];
        }
    }
    double share = 1 / (double)frames->count;
    for (size_t pair = 0; pair < pairs; pair++) {
        double offset = tile->mean[pair] * share, m2 = tile->m2[pair] - tile->mean[pair] * offset;
        tile->m2[pair] = m2 > 0 ? m2 : 0;
        tile->mean[pair] = separations.shift[pair] + offset;
    }
}
