#include "core/kernels/pairs/kernels.h"

const struct pair_kernels *pair_kernels_for(enum instruction_set set) {
    return KERNEL_FOR(set, &scalar_pair_kernels, &avx2_pair_kernels, &avx512_pair_kernels);
}
