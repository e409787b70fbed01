/* The routes that show and control jobs. */
#include "server/http/routes.h"
#include "server/jobs/control.h"

static const double CANCEL_WAIT_SECONDS = 10;

bool answer_job_list(struct exchange *exchange, struct fault *fault) {
    static const struct parameter parameters[] = {
        PAGE_PARAMETERS,
        {"state", PARAMETER_CHOICE, offsetof(struct page, state), "", .absent = JOB_STATES,
         .choices = job_state_names},
        {0}};
    struct page page;
    return exchange_options(exchange, parameters, &page, fault) &&
           answer_json(exchange, MHD_HTTP_OK,
                       jobs_list(exchange->service, (enum job_state)page.state, page.cursor,
                                 page.limit, fault),
                       fault);
}

static bool answer_after(struct exchange *exchange, double seconds, struct fault *fault) {
    if (seconds > 0) {
        exchange_await(exchange, exchange->id, seconds);
    }
    return answer_json(exchange, MHD_HTTP_OK, jobs_get(exchange->service, exchange->id, fault),
                       fault);
}

bool answer_job(struct exchange *exchange, struct fault *fault) {
    static const struct parameter parameters[] = {
        {"wait", PARAMETER_NUMBER, 0, "", "0", .max = 1e7}, {0}};
    double wait;
    return exchange_options(exchange, parameters, &wait, fault) &&
           answer_after(exchange, wait, fault);
}

bool answer_cancel(struct exchange *exchange, struct fault *fault) {
    return jobs_cancel(exchange->service, exchange->id, fault) &&
           answer_after(exchange, CANCEL_WAIT_SECONDS, fault);
}

bool answer_resume(struct exchange *exchange, struct fault *fault) {
    return jobs_resume(exchange->service, exchange->id, fault) && answer_after(exchange, 0, fault);
}

bool answer_job_removal(struct exchange *exchange, struct fault *fault) {
    return jobs_delete(exchange->service, exchange->id, fault) &&
           answer_empty(exchange, MHD_HTTP_NO_CONTENT, fault);
}
