/* A job as the API shows it. */
#pragma once

#include "server/jobs/job.h"

/* Returns a new reference. */
json_t *job_view(const struct job *job, const struct job_status *status);

bool job_view_is(const json_t *view, enum job_state state);

/* Adds to a stored view the fields that an earlier release did not write. It may be NULL. */
void job_view_complete(json_t *view);
