/* The routes that give a job's result and accumulators. */
#include "api/results/json.h"
#include "server/http/routes.h"
#include "server/jobs/control.h"

bool answer_result_of(struct exchange *exchange, const char *id, struct fault *fault) {
    struct result result;
    json_t *problem;
    if (!jobs_result(exchange->service, id, &result, &problem, fault)) {
        return problem && answer_problem(exchange, problem, fault);
    }
    return answer_document(exchange, json_document(result, fault), NULL, fault);
}

bool answer_result(struct exchange *exchange, struct fault *fault) {
    return answer_result_of(exchange, exchange->id, fault);
}

bool answer_accumulator(struct exchange *exchange, struct fault *fault) {
    char name[64];
    snprintf(name, sizeof name, "%.16s.trajdacc", exchange->id);
    return answer_file(exchange, jobs_accumulators(exchange->service, exchange->id, fault), name,
                       fault);
}
