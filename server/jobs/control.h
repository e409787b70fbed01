/* The actions that users take on jobs, ended or not. JSON is returned as a new reference. */
#pragma once

#include "server/jobs/service.h"

json_t *jobs_get(struct service *service, const char *id, struct fault *fault);

/* Lists the jobs whose number is below `before`, newest first. `state` is JOB_STATES for all. */
json_t *jobs_list(struct service *service, enum job_state state, int64_t before, int64_t limit,
                  struct fault *fault);

/* Gives the result, whole or partial. For a failed job it returns false, with the job's error in
 * `problem`. */
bool jobs_result(struct service *service, const char *id, struct result *result, json_t **problem,
                 struct fault *fault);

/* Returns a descriptor of the last saved accumulators, or -1. */
int jobs_accumulators(struct service *service, const char *id, struct fault *fault);

/* Returns once the job is asked to stop; it ends a little later. */
bool jobs_cancel(struct service *service, const char *id, struct fault *fault);

bool jobs_resume(struct service *service, const char *id, struct fault *fault);

/* Stops the job if it is running, and removes it. Refuses a job that another one needs. */
bool jobs_delete(struct service *service, const char *id, struct fault *fault);

/* Removes the job as jobs_delete does, but only if it ended before this time. */
bool jobs_expire(struct service *service, const char *id, double ended_before, struct fault *fault);
