/* The instruction sets that kernels are built for. Each family of kernels has a table with one row
 * for each; the vector rows exist only where __x86_64__ is defined. */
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
