/* The routes that give a job's result and accumulators. */
#include "api/results/json.h"
#include "api/text.h"
#include "api/url_secrets.h"
#include "server/http/accumulator_download.h"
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

static bool has_secrets(struct exchange *exchange) {
    struct fault unused;
    json_t *job = jobs_get(exchange->service, exchange->id, &unused);
    const json_t *parameters = json_object_get(job, "parameters");
    bool may_have = !job || url_is_masked(json_text_of(parameters, "url")) ||
                    url_is_masked(json_text_of(parameters, "callback"));
    json_decref(job);
    return may_have;
}

bool answer_accumulator(struct exchange *exchange, struct fault *fault) {
    char name[64];
    snprintf(name, sizeof name, "%.16s.trajdacc", exchange->id);
    uint64_t size = 0;
    int fd = jobs_accumulators(exchange->service, exchange->id, fault);
    struct document *download =
        fd < 0 ? NULL : accumulator_download(fd, has_secrets(exchange), &size, fault);
    return answer_sized(exchange, download, size, name, fault);
}
