enum { LANES = 2 };

#include "core/kernels/lags/loops.h"

const struct lag_kernels scalar_lag_kernels = {first_level, higher_level};
