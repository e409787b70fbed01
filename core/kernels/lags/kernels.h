/* The hot loop of the mean squared displacement. Each atom has its own sums, which grow in the
 * order of the frames, so no bit depends on how many frames come at once. */
#pragma once

#include "core/kernels/instructions.h"

#include <stddef.h>
#include <stdint.h>

/* The lags of a level are below LAG_SLOTS. Above the first level they begin at half of that. */
enum { LAG_ATOMS = 8, LAG_SLOTS = 16 };

/* Frame n of a level lies in slot n % LAG_SLOTS. Sum m has the squared displacements over m frames.
 */
struct lag_block {
    _Alignas(64) double past[LAG_SLOTS][3][LAG_ATOMS];
    double sum[LAG_SLOTS][LAG_ATOMS];
};

/* These are every `skip`th of some frames, from `first` to before `end`. */
struct lag_frames {
    size_t stride; /* Positions are [frame][axis][atom], with so many atoms to an axis. */
    const double (*drift)[3]; /* Each frame's is taken off its positions. */
    size_t first, end, skip;
    uint64_t earlier; /* The level has had so many frames. */
};

/* `positions` points at the block's first atom. */
typedef void lag_kernel(struct lag_block *block, const double *positions,
                        const struct lag_frames *frames);

struct lag_kernels {
    lag_kernel *first_level, *higher_level;
};

extern const struct lag_kernels scalar_lag_kernels, avx2_lag_kernels, avx512_lag_kernels;

const struct lag_kernels *lag_kernels_for(enum instruction_set set);
