/* Makes a job's submission from the query and headers of a request. */
#pragma once

#include "server/http/exchange.h"
#include "server/jobs/submit.h"

/* Fills the submission, with the request's Idempotency-Key. The submission borrows `given`. */
bool submission_of(const struct exchange *exchange, const struct analysis *analysis, json_t *given,
                   struct submission *submission, struct fault *fault);

/* Fills the submission of a one-call request from its query, its headers and its body so far. */
bool submission_of_call(struct exchange *exchange, struct submission *submission,
                        struct fault *fault);

bool submission_names_source(const struct exchange *exchange);
bool submission_is_streamed(const struct exchange *exchange);

/* Starts the job that the body is passed to. */
bool submission_start_stream(struct exchange *exchange, struct fault *fault);
