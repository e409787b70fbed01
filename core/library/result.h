/* A report kept in memory, as a flat list of keys with dots. All numbers become doubles. */
#pragma once

#include "core/driver/driver.h"

#include <trajd/trajd.h>

/* The analysis's report and the context's warnings. Called by the team's leader. */
trajd_result *result_collect(struct driver *driver, const struct analysis_context *context,
                             struct fault *fault);
