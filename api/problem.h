/* Faults as RFC 9457 problem objects. */
#pragma once

#include "core/base/fault.h"

#include <jansson.h>

int problem_status(enum fault_code code);

/* A copy of the fault whose detail names the flag of the limit that it met, if it met one. */
struct fault problem_with_flag(const struct fault *fault);

/* Returns a new reference. */
json_t *problem_from_fault(const struct fault *fault);
