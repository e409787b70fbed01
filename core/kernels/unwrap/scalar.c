#include "core/kernels/unwrap/loop.h"

double unwrap_scalar(const struct unwrap_step *step) {
    return unwrap_atoms(step);
}
