/* Turns faults into RFC 9457 problem objects. */
#pragma once

#include "core/base/fault.h"

#include <jansson.h>

int problem_status(enum fault_code code);

/* Returns a copy of the fault. If it met a limit, the copy's detail names that limit's flag. */
struct fault problem_with_flag(const struct fault *fault);

/* Returns a new reference. */
json_t *problem_from_fault(const struct fault *fault);
