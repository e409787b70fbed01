/* The kernels for any vector width. The file that includes this defines LANES. */
#pragma once

#include "core/kernels/lags/kernels.h"

typedef double lag_vector __attribute__((vector_size(LANES * sizeof(double)), may_alias));

/* The loops over the lags are unrolled, so that the sums stay in registers. */
__attribute__((always_inline)) static inline void add_frames(struct lag_block *block,
                                                             const double *positions,
                                                             const struct lag_frames *given,
                                                             unsigned first_lag) {
    const struct lag_frames frames = *given;
    for (size_t atom = 0; atom < LAG_ATOMS; atom += LANES) {
        lag_vector sum[LAG_SLOTS];
#pragma GCC unroll 16
        for (unsigned lag = first_lag; lag < LAG_SLOTS; lag++) {
            sum[lag] = *(const lag_vector *)&block->sum[lag][atom];
        }
        uint64_t n = frames.earlier;
        for (size_t frame = frames.first; frame < frames.end; frame += frames.skip, n++) {
            lag_vector now[3];
            for (size_t c = 0; c < 3; c++) {
                const double *at = &positions[(3 * frame + c) * frames.stride + atom];
                if (first_lag == 1) {
                    /* The frames are more streams than the hardware foresees. */
                    __builtin_prefetch(at + LAG_ATOMS);
                }
                now[c] = *(const lag_vector *)at - frames.drift[frame][c];
                *(lag_vector *)&block->past[n % LAG_SLOTS][c][atom] = now[c];
            }
#pragma GCC unroll 16
            for (unsigned lag = first_lag; lag < LAG_SLOTS; lag++) {
                for (size_t c = 0; __builtin_expect(lag <= n, 1) && c < 3; c++) {
                    lag_vector step =
                        now[c] - *(const lag_vector *)&block->past[(n - lag) % LAG_SLOTS][c][atom];
                    sum[lag] += step * step;
                }
            }
        }
#pragma GCC unroll 16
        for (unsigned lag = first_lag; lag < LAG_SLOTS; lag++) {
            *(lag_vector *)&block->sum[lag][atom] = sum[lag];
        }
    }
}

static void first_level(struct lag_block *block, const double *positions,
                        const struct lag_frames *frames) {
    add_frames(block, positions, frames, 1);
}

static void higher_level(struct lag_block *block, const double *positions,
                         const struct lag_frames *frames) {
    add_frames(block, positions, frames, LAG_SLOTS / 2);
}
