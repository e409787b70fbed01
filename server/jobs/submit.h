/* Turns a user's parameters into a job in the queue. */
#pragma once

#include "server/jobs/attachments.h"
#include "server/jobs/service.h"

struct submission {
    const struct analysis *analysis;
    json_t *given; /* gains the settings of the jobs that it builds on */
    bool has_body;
    const char *key; /* Idempotency-Key, or NULL */
    bool durable;    /* the user will not wait for it */

    struct draft *body;   /* the stored body, or NULL */
    uint32_t body_digest; /* the body's checksum, needed with a key */
    int *pipe;            /* gets the write end for a streamed body, or -1 for a repeated key */
    struct attachments *attachments; /* the form's other files, or NULL */
};

/* Makes the checks of submit_job that need no body, so that a refusal can come before an upload. */
bool submit_check(struct service *service, const struct submission *submission,
                  struct request *request, struct fault *fault);

/* Gives the id of the new job, or of the one that the key made before. */
bool submit_job(struct service *service, const struct submission *submission, struct id *id,
                struct fault *fault);

/* Returns the time and memory that the job would take, as a new reference. */
json_t *submit_estimate(struct service *service, const struct submission *submission,
                        struct fault *fault);

/* Fails with queue_full if no more jobs may wait. */
bool submit_check_room(struct service *service, struct fault *fault);

/* Fails with queue_full if the request has store=false and its job could not start at once. */
bool submit_check_stream(struct service *service, const struct request *request,
                         struct fault *fault);
