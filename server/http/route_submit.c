/* The routes that start a job, or tell what one would take. */
#include "api/text.h"
#include "server/http/routes.h"
#include "server/http/submission.h"
#include "server/jobs/control.h"

#include <math.h>

bool check_analysis(struct exchange *exchange, struct fault *fault) {
    struct submission submission;
    if (!submission_of_call(exchange, &submission, fault) ||
        !request_check_each(exchange->analysis, exchange->query, fault)) {
        return false;
    }
    /* A repeated Idempotency-Key gets its job, whatever has changed since. */
    if (submission.key) {
        return true;
    }
    /* A form's fields are still to come. */
    if (exchange->body.is_form) {
        return submit_check_room(exchange->service, fault);
    }
    submission.has_body =
        !exchange_header(exchange, "Transfer-Encoding") || !submission_names_source(exchange);
    submission.given = json_copy(exchange->query);
    struct request request;
    bool ok = submit_check(exchange->service, &submission, &request, fault);
    if (ok) {
        ok = submit_check_stream(exchange->service, &request, fault);
        request_close(&request);
    }
    json_decref(submission.given);
    return ok && submit_check_room(exchange->service, fault);
}

static bool answer_accepted(struct exchange *exchange, struct fault *fault) {
    json_t *job = jobs_get(exchange->service, exchange->job.text, fault);
    snprintf(exchange->location, sizeof exchange->location, "/v1/jobs/%s", exchange->job.text);
    return answer_json(exchange, MHD_HTTP_ACCEPTED, job, fault);
}

bool answer_analysis(struct exchange *exchange, struct fault *fault) {
    const char *id = exchange->job.text;
    struct submission submission;
    if (!submission_of_call(exchange, &submission, fault) ||
        (!exchange->body.is_streamed &&
         !submit_job(exchange->service, &submission, &exchange->job, fault))) {
        return false;
    }
    if (submission.durable) {
        return answer_accepted(exchange, fault);
    }
    if (exchange_await(exchange, id, INFINITY)) {
        return answer_result_of(exchange, id, fault);
    }
    return exchange->service->stopping
               ? FAIL(fault, FAULT_QUEUE_FULL,
                      "the daemon is stopping; ask for /v1/jobs/%s after its next start", id)
               : FAIL(fault, FAULT_CONFLICT, "the client hung up; the job %s goes on", id);
}

/* Sets `given`, which the caller releases even after a failure. */
static bool read_submission(struct exchange *exchange, struct submission *submission,
                            struct fault *fault) {
    submission->given = body_object(exchange, fault);
    const struct analysis *analysis =
        submission->given ? request_take_analysis(submission->given, fault) : NULL;
    return analysis && submission_of(exchange, analysis, submission->given, submission, fault);
}

bool answer_new_job(struct exchange *exchange, struct fault *fault) {
    struct submission submission;
    bool ok = read_submission(exchange, &submission, fault) &&
              submit_job(exchange->service, &submission, &exchange->job, fault) &&
              answer_accepted(exchange, fault);
    json_decref(submission.given);
    return ok;
}

bool answer_estimate(struct exchange *exchange, struct fault *fault) {
    struct submission submission;
    bool ok = read_submission(exchange, &submission, fault) &&
              answer_json(exchange, MHD_HTTP_OK,
                          submit_estimate(exchange->service, &submission, fault), fault);
    json_decref(submission.given);
    return ok;
}
