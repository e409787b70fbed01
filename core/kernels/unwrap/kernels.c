#include "core/kernels/unwrap/kernels.h"

unwrap_kernel *unwrap_kernel_for(enum instruction_set set) {
    return KERNEL_FOR(set, unwrap_scalar, unwrap_avx2, unwrap_avx512);
}
