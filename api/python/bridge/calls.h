/* What the bridge's calls share. */
#pragma once

#include "api/python/bridge/bridge.h"

#include <locale.h>

/* Sets the caller's locale aside, in which a number may have a decimal comma. */
locale_t call_begin(void);

/* Restores the locale. Returns NULL if all went well, and otherwise the fault's problem. */
problem_text call_end(locale_t callers, bool ok, struct fault *fault);

/* Returns a text for Python to free, or NULL if memory is short. */
char *call_text_of(json_t *tree);

/* A job's JSON, taken apart. Its `given` must be freed after a failure too. */
struct bridge_request {
    const struct analysis *analysis;
    json_t *given;
    struct local_limits limits;
};
bool bridge_request_read(struct bridge_request *request, const char *json, struct fault *fault);

struct bridge_job {
    struct local_watch watch;
    struct bridge_status *status;
    struct block_source blocks;
    struct local_job *local;
};

/* Returns a job with no `local` yet. */
struct bridge_job *bridge_job_new(struct bridge_status *status, struct fault *fault);
