#include "core/kernels/pairs/kernels.h"

const struct pair_kernels *pair_kernels_for(enum instruction_set set) {
    static const struct pair_kernels *const table[INSTRUCTION_SETS] = {
        [INSTRUCTIONS_SCALAR] = &scalar_pair_kernels,
#ifdef __x86_64__
        [INSTRUCTIONS_AVX2] = &avx2_pair_kernels,
        [INSTRUCTIONS_AVX512] = &avx512_pair_kernels,
#endif
    };
    return table[set];
}
