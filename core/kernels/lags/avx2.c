enum { LANES = 4 };

#include "core/kernels/lags/loops.h"

const struct lag_kernels avx2_lag_kernels = {first_level, higher_level};
