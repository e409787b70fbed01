/* Reads numbers that end in a unit's letter, such as 4G or 15m. */
#pragma once

#include "core/base/fault.h"

/* Reads a number followed by one of the `units`, and multiplies it by that unit's factor. Returns
 * NaN for other text. */
double read_scaled(const char *text, const char *units, const double *factors);

/* Reads bytes, with K, M, G or T if they are many. A fault names the `setting`. */
bool read_size(const char *text, const char *setting, uint64_t *bytes, struct fault *fault);
