/* A measured temperature scatters by several percent in a small system, while the thermostat's is
 * made of ramps and holds. So it is fitted with the straight and level pieces that have the least
 * squared error, where each parameter has a price (optimal partitioning; B. Jackson et al., IEEE
 * Signal Process. Lett. 12, 105 (2005)). A hold comes out exactly level. */
#pragma once

#include "core/base/fault.h"

#include <stddef.h>

/* It works in place, and leaves NaN as it is. `begins_stage`, which may be NULL, marks the places
 * where the thermostat is likely to have changed. */
bool smooth_temperatures(double *temperatures, const bool *begins_stage, size_t count,
                         struct fault *fault);
