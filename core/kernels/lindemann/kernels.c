#include "core/kernels/lindemann/kernels.h"

extern const struct lindemann_kernels lindemann_scalar, lindemann_avx2, lindemann_avx512;

const struct lindemann_kernels *lindemann_kernels_for(enum instruction_set set) {
    static const struct lindemann_kernels *const table[INSTRUCTION_SETS] = {
        &lindemann_scalar,
#ifdef __x86_64__
        &lindemann_avx2,
        &lindemann_avx512,
#endif
    };
    return table[set];
}
