#include "core/kernels/lindemann/kernels.h"

extern const struct lindemann_kernels lindemann_scalar, lindemann_avx2, lindemann_avx512;

const struct lindemann_kernels *lindemann_kernels_for(enum instruction_set set) {
    return KERNEL_FOR(set, &lindemann_scalar, &lindemann_avx2, &lindemann_avx512);
}
