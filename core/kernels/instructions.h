/* The instruction sets that kernels are built for. Each family of kernels has a version for each.
 */
#pragma once

#include <stdbool.h>

enum instruction_set {
    INSTRUCTIONS_SCALAR,
    INSTRUCTIONS_AVX2,
    INSTRUCTIONS_AVX512,
    INSTRUCTION_SETS
};

bool instructions_supported(enum instruction_set set);
enum instruction_set instructions_best(void);
const char *instructions_name(enum instruction_set set);

/* Picks a set's kernels. Only the scalar ones exist on other processors. */
#ifdef __x86_64__
#define KERNEL_FOR(set, scalar, avx2, avx512)                                                      \
    ((set) == INSTRUCTIONS_AVX512 ? (avx512) : (set) == INSTRUCTIONS_AVX2 ? (avx2) : (scalar))
#else
#define KERNEL_FOR(set, scalar, avx2, avx512) ((void)(set), (scalar))
#endif
