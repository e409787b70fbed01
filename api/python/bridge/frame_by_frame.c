/* An analysis of libtrajd, with the daemon's parameters and results. */
#include "api/python/bridge/calls.h"
#include "core/base/common.h"
#include "core/library/analysis.h"

#include <omp.h>

struct bridge_live {
    struct bridge_request request;
    trajd_analysis *analysis;
    double seconds; /* It has worked for so long. */
};

static bool set_options(struct bridge_live *live, struct fault *fault) {
    const struct bridge_request *asked = &live->request;
    struct request request;
    if (!request_check_no_daemon(asked->given, fault) ||
        !request_open(&request, asked->analysis, asked->given, true, fault)) {
        return false;
    }
    struct library_options *options = library_options(live->analysis);
    options->threads = request.threads > 0 ? request.threads : options->threads;
    options->max_memory = (int64_t)asked->limits.max_memory;
    options->max_output = (int64_t)asked->limits.max_output;
    request_close(&request);
    struct option_tables tables = options_tables(options);
    bool ok = true;
    for (size_t t = 0; ok && t < SHARED_OPTION_TABLES; t++) {
        parameters_free(tables.rows[t], tables.filled[t]);
        ok = parameters_from_json(tables.rows[t], asked->given, tables.filled[t], NULL, fault);
    }
    return ok;
}

problem_text bridge_live_open(const char *json, struct bridge_live **live) {
    locale_t callers = call_begin();
    struct fault fault;
    struct bridge_live *made = *live = calloc(1, sizeof *made);
    bool ok = (made || FAIL_MEMORY(&fault)) && bridge_request_read(&made->request, json, &fault) &&
              (((made->analysis = trajd_new(made->request.analysis->name)) &&
                !*trajd_message(made->analysis)) ||
               FAIL_MEMORY(&fault)) &&
              set_options(made, &fault);
    return call_end(callers, ok, &fault);
}

problem_text bridge_live_add(struct bridge_live *live, const struct frame_block *block) {
    locale_t callers = call_begin();
    double began = monotonic_seconds();
    struct fault fault;
    bool ok = true;
    for (int64_t place = 0; ok && place < block->count; place++) {
        trajd_frame given;
        struct memory_frame frame = block_frame(block, place, &given);
        ok = library_add_frame(live->analysis, &frame, &fault);
    }
    live->seconds += monotonic_seconds() - began;
    return call_end(callers, ok, &fault);
}

double bridge_live_value(struct bridge_live *live) {
    return trajd_value(live->analysis);
}

static bool report(struct bridge_live *live, struct local_job *job, struct fault *fault) {
    const struct analysis_context *context = library_context(live->analysis);
    struct result_facts facts = {.job = LOCAL_JOB_ID,
                                 .request = &job->request,
                                 .source_name = job->request.name,
                                 .warnings = context->warnings,
                                 .instructions = context->instructions,
                                 .threads = context->team ? context->team->threads : 1,
                                 .seconds = live->seconds};
    result_begin(&job->result, &facts, false);
    struct result_sink sink;
    result_sink_open(&sink, &job->result);
    return library_report(live->analysis, &sink.report, fault) && result_sink_close(&sink, fault) &&
           result_end(&job->result, &facts, &(struct estimate){.passes = 1, .peers = 1}, fault);
}

problem_text bridge_live_report(struct bridge_live *live, struct held_arrays *held,
                                struct bridge_status *status, struct bridge_job **job) {
    locale_t callers = call_begin();
    struct fault fault;
    const struct bridge_request *request = &live->request;
    bool ok = (*job = bridge_job_new(status, &fault)) &&
              ((*job)->local = local_job_open(request->analysis, request->given,
                                              &(struct local_body){.format = &block_format},
                                              request->limits, &(*job)->watch, &fault));
    if (ok) {
        (*job)->local->result.held = held;
        ok = report(live, (*job)->local, &fault);
    }
    return call_end(callers, ok, &fault);
}

void bridge_live_close(struct bridge_live *live) {
    if (live) {
        trajd_free(live->analysis);
        json_decref(live->request.given);
        free(live);
    }
}

void bridge_end_threads(void) {
    omp_pause_resource_all(omp_pause_soft);
}
