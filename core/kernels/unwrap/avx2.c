#include "core/kernels/unwrap/loop.h"

double unwrap_avx2(const struct unwrap_step *step) {
    return unwrap_atoms(step);
}
