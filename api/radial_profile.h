/* The body and the answer of POST /v1/radial-profile. */
#pragma once

#include "core/base/team.h"
#include "core/driver/report.h"

#include <jansson.h>

/* Checks the body, and reports `r`, `sum`, `count` and `mean`. The team's leader calls it. */
bool radial_profile_answer(json_t *body, struct team *team, uint64_t max_memory,
                           struct report *report, struct fault *fault);

/* Returns the body's JSON Schema as a new reference. */
json_t *radial_profile_schema(void);
