enum { LANES = 8 };

#include "core/kernels/lags/loops.h"

const struct lag_kernels avx512_lag_kernels = {first_level, higher_level};
