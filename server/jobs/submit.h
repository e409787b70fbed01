/* From a user's parameters to a job in the queue. */
#pragma once

#include "server/jobs/service.h"

struct submission {
    const struct analysis *analysis;
    json_t *given; /* is completed from the jobs that it builds on */
    bool has_body;
    const char *key; /* Idempotency-Key, or NULL */
    bool durable;    /* the user will not wait for it */

    struct draft *body;   /* a stored one */
    uint32_t body_digest; /* needed with a key */
    int *pipe;            /* gets the end to write a streamed body to; -1 if the key is known */
};

/* Makes the checks of submit_job that need no body, so that a refusal can come before an upload. */
bool submit_check(struct service *service, const struct submission *submission,
                  struct request *request, struct fault *fault);

/* Gives the id of the new job, or of the one that the key made before. */
bool submit_job(struct service *service, const struct submission *submission, struct id *id,
                struct fault *fault);

/* What the job would take. Returns a new reference. */
json_t *submit_estimate(struct service *service, const struct submission *submission,
                        struct fault *fault);

/* Fails with queue_full where no more jobs may wait. */
bool submit_check_room(struct service *service, struct fault *fault);
