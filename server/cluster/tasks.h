/* Tells ranks from singletons. A launcher that does not match the MPI library starts its tasks all
 * the same, and each then takes itself for the only rank and does the whole job. */
#pragma once

#include "core/base/fault.h"

#include <stdint.h>

/* Returns how many tasks the launcher has started at least, or 0 if no launcher says so. Call it
 * before MPI starts, which may set the same variables. */
int64_t tasks_launched(void);

/* `connected` is MPI's count, and `ordered` is what the daemon asked the launcher for, or 0. */
bool tasks_check(int64_t launched, int64_t connected, int64_t ordered, struct fault *fault);
