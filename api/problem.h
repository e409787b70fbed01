/* Faults as RFC 9457 problem objects. */
#pragma once

#include "core/base/fault.h"

#include <jansson.h>

int problem_status(enum fault_code code);
json_t *problem_from_fault(const struct fault *fault);
