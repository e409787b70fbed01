/* A measured temperature scatters by several percent in a small system, while the thermostat's is
 * made of ramps and holds. So it is fitted with the straight and level pieces that have the least
 * squared error, where each parameter has a price (optimal partitioning; B. Jackson et al., IEEE
 * Signal Process. Lett. 12, 105 (2005)). A hold comes out exactly level. */
#pragma once

#include "core/base/fault.h"

#include <stddef.h>

/* It works in place, and leaves NaN as it is. */
bool smooth_temperatures(double *temperatures, size_t count, struct fault *fault);
