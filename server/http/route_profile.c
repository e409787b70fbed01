/* POST /v1/radial-profile is answered at once, without a job. */
#include "api/radial_profile.h"
#include "api/results/json.h"
#include "server/http/routes.h"

#include <sys/mman.h>

struct profiling {
    json_t *body;
    struct team team;
    uint64_t max_memory;
    struct result result;
    struct fault *fault;
    bool ok;
};

static void profile(void *context) {
    struct profiling *work = context;
    struct result_sink sink;
    result_sink_open(&sink, &work->result);
    work->ok = radial_profile_answer(work->body, &work->team, work->max_memory, &sink.report,
                                     work->fault) &&
               result_sink_close(&sink, work->fault);
}

bool answer_radial_profile(struct exchange *exchange, struct fault *fault) {
    struct service *service = exchange->service;
    struct profiling work = {.body = body_object(exchange, fault),
                             .max_memory = service->settings->max_memory,
                             .result = {json_object(), memfd_create("profile", MFD_CLOEXEC), -1},
                             .fault = fault};
    if (work.body && (work.result.arrays >= 0 || FAIL_ERRNO(fault, "hold the profile"))) {
        team_init(&work.team, &service->budget, (int)service->settings->threads);
        team_run(&work.team, profile, &work);
    }
    json_decref(work.body);
    if (!work.ok) {
        result_close(&work.result);
        return false;
    }
    return answer_document(exchange, json_document(work.result, fault), NULL, fault);
}
