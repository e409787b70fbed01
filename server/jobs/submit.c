#include "server/jobs/submit.h"

#include "api/text.h"
#include "core/base/file.h"
#include "server/cluster/launcher.h"
#include "server/cluster/order.h"
#include "server/jobs/ending.h"
#include "server/jobs/inputs.h"
#include "server/jobs/uploads.h"
#include "server/sources/web.h"

#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

enum { PIPE_BYTES = 1 << 20 };

/* A job's row and folder take about this much. */
enum { ROW_BYTES = 8 << 10 };

static bool inherit_from(struct service *service, const struct submission *submission,
                         const char *parameter, const char *id, struct fault *fault) {
    json_t *row = state_row(&service->state, "SELECT job, result, ended FROM jobs WHERE id = ?", id,
                            "job", fault);
    const json_t *job = json_object_get(row, "job"), *result = json_object_get(row, "result");
    const char *theirs = json_text_of(job, "analysis"), *own = submission->analysis->name;
    bool ok =
        row &&
        (!json_is_null(json_object_get(row, "ended")) ||
         FAIL(fault, FAULT_CONFLICT, "the job %s has not ended; wait for it, or cancel it", id)) &&
        (strcmp(theirs, own) == 0 ||
         FAIL(fault, FAULT_IMPOSSIBLE_REQUEST, "the job %s is of %s, not of %s", id, theirs, own));
    if (!ok) {
        snprintf(fault->parameter, sizeof fault->parameter, "%s", parameter);
    }
    /* Parts to merge are compared by the settings they had, whether given or by default. */
    const json_t *taken = json_is_object(result) && strcmp(parameter, "merge") == 0 ? result : job;
    ok = ok && request_inherit(submission->analysis, submission->given, id,
                               json_object_get(taken, "parameters"),
                               json_object_get(result, "parameters"), fault);
    json_decref(row);
    return ok;
}

static bool inherit(struct service *service, const struct submission *submission,
                    const char *parameter, struct fault *fault) {
    const struct parameter *row = request_find(submission->analysis, parameter);
    json_t *ids = parameter_canonical(row, json_object_get(submission->given, parameter), fault);
    bool ok = ids && (!json_is_string(ids) ||
                      inherit_from(service, submission, parameter, json_string_value(ids), fault));
    for (size_t k = 0; ok && k < json_array_size(ids) && k < MAX_MERGED_JOBS; k++) {
        ok = inherit_from(service, submission, parameter, json_string_value(json_array_get(ids, k)),
                          fault);
    }
    json_decref(ids);
    return ok;
}

static void name_after_url(json_t *given) {
    const char *url = json_text_of(given, "url");
    char *name = url && !json_text_of(given, "name") ? web_file_name(url) : NULL;
    if (name) {
        json_object_set_new(given, "name", json_text(name));
    }
    free(name);
}

static bool check_reach(struct service *service, const struct request *request,
                        const struct attachments *attachments, struct fault *fault) {
    struct text_list allowed = service->settings->allowed_urls;
    struct inputs inputs = {0};
    bool ok = (!request->url || web_check(allowed, request->url, "url", fault)) &&
              (!request->callback || web_check(allowed, request->callback, "callback", fault)) &&
              (request->ranks == 1 || (launcher_check(service->settings, request->ranks, fault) &&
                                       order_check_request(request, fault))) &&
              inputs_open_new(&inputs, service, request, attachments, fault) &&
              inputs_add_parts(&inputs, service, request, fault);
    inputs_close(&inputs);
    return ok;
}

bool submit_check(struct service *service, const struct submission *submission,
                  struct request *request, struct fault *fault) {
    name_after_url(submission->given);
    /* The job to build on may have failed with no room for its row. */
    if (json_object_get(submission->given, "continue_from") ||
        json_object_get(submission->given, "merge")) {
        ending_save_unsaved(service, fault);
    }
    if (!request_check_each(submission->analysis, submission->given, fault) ||
        !inherit(service, submission, "continue_from", fault) ||
        !inherit(service, submission, "merge", fault) ||
        !request_open(request, submission->analysis, submission->given, submission->has_body,
                      fault)) {
        return false;
    }
    if (!check_reach(service, request, submission->attachments, fault)) {
        request_close(request);
        return false;
    }
    return true;
}

bool submit_check_room(struct service *service, struct fault *fault) {
    int64_t most = service->settings->max_queue;
    return (!service->stopping || FAIL(fault, FAULT_QUEUE_FULL, "the daemon is stopping")) &&
           disk_check(service->state.disk, ROW_BYTES, "a job", fault) &&
           (queue_count(&service->queue).queued < most ||
            FAIL(fault, FAULT_QUEUE_FULL,
                 "%" PRId64
                 " jobs are waiting, which is all that --max-queue allows; try again later",
                 most));
}

bool submit_check_stream(struct service *service, const struct request *request,
                         struct fault *fault) {
    return request->store || queue_check_live_slot(&service->queue, fault);
}

/* Returns a checksum of what the user sent, before anything is inherited. */
static int64_t fingerprint_of(const struct submission *submission) {
    json_t *facts = json_pack("[s, O, I, I]", submission->analysis->name, submission->given,
                              (json_int_t)(submission->body ? submission->body->bytes : 0),
                              (json_int_t)submission->body_digest);
    char *text = json_dumps(facts, JSON_SORT_KEYS | JSON_COMPACT);
    uLong fingerprint = text ? crc32_z(0, (const Bytef *)text, strlen(text)) : 0;
    free(text);
    json_decref(facts);
    return (int64_t)fingerprint;
}

/* Leaves the id empty if the key is new. */
static bool find_by_key(struct service *service, const char *key, int64_t fingerprint,
                        struct id *id, struct fault *fault) {
    *id = (struct id){0};
    if (!key) {
        return true;
    }
    json_t *rows = database_read(service->state.database,
                                 "SELECT id, notes FROM jobs WHERE idempotency_key = ?",
                                 json_pack("[o]", json_text(key)), fault);
    const json_t *row = json_array_get(rows, 0), *notes = json_object_get(row, "notes");
    snprintf(id->text, sizeof id->text, "%s", row ? json_text_of(row, "id") : "");
    bool ok =
        rows && (!row || json_integer_value(json_object_get(notes, "fingerprint")) == fingerprint ||
                 FAIL(fault, FAULT_CONFLICT,
                      "this Idempotency-Key made the job %s, from another request", id->text));
    json_decref(rows);
    return ok;
}

static bool prepare_folder(struct service *service, const struct submission *submission,
                           struct job *job, struct fault *fault) {
    const struct state *state = &service->state;
    if (mkdirat(state->jobs, job->id.text, 0700) != 0) {
        return FAIL_ERRNO(fault, "make the job's folder");
    }
    if (!attachments_place(submission->attachments, &job->request, state, job->id,
                           submission->durable, fault)) {
        return false;
    }
    if (!submission->body) {
        return true;
    }
    job->notes.source_bytes = (int64_t)submission->body->bytes;
    int folder = state_job_folder(state, job->id.text, fault);
    bool ok = folder >= 0 &&
              draft_place(submission->body, state, folder, BODY_FILE, submission->durable, fault);
    file_close_if_open(&folder);
    return ok;
}

static bool open_pipe(struct job *job, int *writing_end, struct fault *fault) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC | O_NONBLOCK) != 0) {
        return FAIL_ERRNO(fault, "make a pipe for the body");
    }
    fcntl(ends[0], F_SETPIPE_SZ, PIPE_BYTES);
    job->pipe = ends[0];
    *writing_end = ends[1];
    return true;
}

/* An upload, or a job that this one builds on, may have been removed or resumed since the first
 * checks. */
static bool check_still_there(struct service *service, const struct submission *submission,
                              const struct request *request, struct fault *fault) {
    bool is_kept =
        request->trajectory || request_files(request).count > 0 || request_parts(request).count > 0;
    return !is_kept || (inherit(service, submission, "continue_from", fault) &&
                        inherit(service, submission, "merge", fault) &&
                        check_reach(service, request, submission->attachments, fault));
}

static bool enqueue(struct service *service, const struct submission *submission, struct job *job,
                    struct id *id, struct fault *fault) {
    pthread_mutex_lock(&service->changing);
    bool ok = find_by_key(service, submission->key, job->notes.fingerprint, id, fault);
    if (ok && !*id->text) {
        ok = submit_check_room(service, fault) &&
             submit_check_stream(service, &job->request, fault) &&
             check_still_there(service, submission, &job->request, fault) &&
             (!job_is_streamed(job) || open_pipe(job, submission->pipe, fault)) &&
             job_insert(job, &service->state, submission->key, fault);
        if (ok) {
            *id = job->id;
            queue_add(&service->queue, job);
        }
    }
    pthread_mutex_unlock(&service->changing);
    return ok;
}

bool submit_job(struct service *service, const struct submission *submission, struct id *id,
                struct fault *fault) {
    int64_t fingerprint = fingerprint_of(submission);
    struct request request;
    /* A request that is repeated gets its job, even if its source is gone by now. */
    if (!find_by_key(service, submission->key, fingerprint, id, fault)) {
        return false;
    }
    if (*id->text) {
        return true;
    }
    struct job *job =
        submit_check(service, submission, &request, fault) ? job_new(&request, fault) : NULL;
    if (!job) {
        return false;
    }
    job->notes =
        (struct job_notes){submission->has_body, submission->durable, .fingerprint = fingerprint};
    bool ok = disk_take(service->state.disk, ROW_BYTES, fault) &&
              prepare_folder(service, submission, job, fault) &&
              enqueue(service, submission, job, id, fault);
    if (!ok || strcmp(id->text, job->id.text) != 0) {
        disk_remove(service->state.disk, service->state.jobs, job->id.text);
    }
    job_release(job);
    return ok;
}

struct planning {
    struct run_setup setup;
    json_t *answer;
    struct fault *fault;
};

static void plan(void *context) {
    struct planning *planning = context;
    struct run *run = run_open(&planning->setup, planning->fault);
    if (run) {
        const struct estimate *estimate = run_estimate(run);
        planning->answer = json_pack(
            "{s:s, s:s, s:I, s:o, s:I, s:I, s:o, s:o, s:I}", "analysis",
            planning->setup.analyses.items->analysis->name, "format", estimate->format, "atoms",
            (json_int_t)estimate->atoms, "frames", json_count_or_null(estimate->frames),
            "memory_bytes", (json_int_t)estimate->memory, "passes", (json_int_t)estimate->passes,
            "seconds", json_number_or_null(ceil(estimate->seconds * 1000) / 1000), "disk_bytes",
            json_count_or_null(estimate->frames < 0 ? -1 : (int64_t)fmin(estimate->disk, 0x1p60)),
            "accumulator_bytes", (json_int_t)(estimate->passes == 1 ? estimate->saved_bytes : 0));
    }
    run_close(run);
}

json_t *submit_estimate(struct service *service, const struct submission *submission,
                        struct fault *fault) {
    struct request request;
    if (!submit_check(service, submission, &request, fault)) {
        return NULL;
    }
    struct inputs inputs = {0};
    struct planning planning = {.fault = fault};
    if ((!request.url || FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "url",
                                        "an estimate fetches no url; give a path or an upload")) &&
        inputs_open_new(&inputs, service, &request, NULL, fault) &&
        inputs_add_parts(&inputs, service, &request, fault)) {
        struct team team;
        struct warnings warnings;
        team_init(&team, &service->budget, service_threads(service, &request));
        warnings_init(&warnings);
        planning.setup = inputs_setup(&inputs, service, &request, &team, &warnings);
        planning_run(&service->planning, &team, plan, &planning, &service->stopping, fault);
        warnings_destroy(&warnings);
    }
    inputs_close(&inputs);
    request_close(&request);
    return planning.answer;
}
