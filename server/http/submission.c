#include "server/http/submission.h"

#include <string.h>

enum { MAX_KEY_BYTES = 255 };

bool submission_of(const struct exchange *exchange, const struct analysis *analysis, json_t *given,
                   struct submission *submission, struct fault *fault) {
    const char *key = exchange_header(exchange, "Idempotency-Key");
    *submission = (struct submission){analysis, given, .key = key, .durable = true};
    return !key || (*key && strlen(key) <= MAX_KEY_BYTES) ||
           FAIL_INVALID(fault, "Idempotency-Key", "an Idempotency-Key has 1 to %d characters",
                        MAX_KEY_BYTES);
}

bool submission_of_call(struct exchange *exchange, struct submission *submission,
                        struct fault *fault) {
    struct body *body = &exchange->body;
    const char *prefer = exchange_header(exchange, "Prefer");
    bool ok = submission_of(exchange, exchange->analysis, exchange->query, submission, fault);
    submission->durable = prefer && strcasestr(prefer, "respond-async");
    submission->has_body = body->has_file;
    submission->body = body->draft.fd >= 0 ? &body->draft : NULL;
    submission->body_digest = body->digest;
    submission->attachments = &body->attachments;
    submission->pipe = &body->pipe;
    return ok;
}

bool submission_names_source(const struct exchange *exchange) {
    const json_t *query = exchange->query;
    return json_object_get(query, "path") || json_object_get(query, "trajectory") ||
           json_object_get(query, "url") || json_object_get(query, "merge");
}

bool submission_is_streamed(const struct exchange *exchange) {
    return exchange->analysis && parameter_is_off(exchange->query, "store");
}

bool submission_start_stream(struct exchange *exchange, struct fault *fault) {
    struct body *body = &exchange->body;
    struct submission submission;
    body->is_streamed = true;
    if (!submission_of_call(exchange, &submission, fault) ||
        !submit_job(exchange->service, &submission, &exchange->job, fault)) {
        return false;
    }
    if (body->pipe >= 0) {
        body->job = queue_find(&exchange->service->queue, exchange->job.text);
    }
    body->idle_seconds = body->job ? body->job->request.idle_seconds : 0;
    return true;
}
