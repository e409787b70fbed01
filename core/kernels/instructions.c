#include "core/kernels/instructions.h"

bool instructions_supported(enum instruction_set set) {
#ifdef __x86_64__
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt");
    if (set == INSTRUCTIONS_AVX2) {
        return avx2;
    }
    if (set == INSTRUCTIONS_AVX512) {
        return avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
               __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
    }
#endif
    return set == INSTRUCTIONS_SCALAR;
}

enum instruction_set instructions_best(void) {
    enum instruction_set set = INSTRUCTION_SETS - 1;
    while (!instructions_supported(set)) {
        set--;
    }
    return set;
}

const char *instructions_name(enum instruction_set set) {
    static const char *const names[INSTRUCTION_SETS] = {"scalar", "avx2", "avx512"};
    return names[set];
}
