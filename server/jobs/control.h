/* What users do with jobs, ended or not. Functions that give JSON give a new reference. */
#pragma once

#include "server/jobs/service.h"

json_t *jobs_get(struct service *service, const char *id, struct fault *fault);

/* Newest first, from before the number `before`. `state` is JOB_STATES for all. */
json_t *jobs_list(struct service *service, enum job_state state, int64_t before, int64_t limit,
                  struct fault *fault);

/* The result, whole or so far. For a failed job this is false, with its error in `problem`. */
bool jobs_result(struct service *service, const char *id, struct result *result, json_t **problem,
                 struct fault *fault);

/* A descriptor of the last saved accumulators, or -1. */
int jobs_accumulators(struct service *service, const char *id, struct fault *fault);

/* Returns once the job is asked to stop; it ends a little later. */
bool jobs_cancel(struct service *service, const char *id, struct fault *fault);

bool jobs_resume(struct service *service, const char *id, struct fault *fault);

/* Stops it first if need be. Refuses one that another job needs. */
bool jobs_delete(struct service *service, const char *id, struct fault *fault);

/* The same, but only for a job that ended before this time. */
bool jobs_expire(struct service *service, const char *id, double ended_before, struct fault *fault);
