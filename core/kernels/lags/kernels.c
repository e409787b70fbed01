#include "core/kernels/lags/kernels.h"

const struct lag_kernels *lag_kernels_for(enum instruction_set set) {
    return KERNEL_FOR(set, &scalar_lag_kernels, &avx2_lag_kernels, &avx512_lag_kernels);
}
