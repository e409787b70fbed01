#include "server/jobs/job.h"

#include "api/text.h"
#include "core/base/file.h"
#include "server/jobs/job_view.h"
#include "server/log.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *const job_state_names[] = {"queued", "running",   "succeeded",
                                       "failed", "cancelled", NULL};

struct job *job_new(struct request *request, struct fault *fault) {
    struct job *job = malloc(sizeof *job);
    if (!job) {
        request_close(request);
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    *job = (struct job){.id = id_new(),
                        .request = *request,
                        .created = wall_seconds(),
                        .references = 1,
                        .pipe = -1,
                        .status = {.progress = {.frames_total = -1},
                                   .value = NAN,
                                   .eta_seconds = NAN,
                                   .started = NAN,
                                   .ended = NAN},
                        .snapshot = NO_RESULT};
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&job->changed, &attributes);
    pthread_condattr_destroy(&attributes);
    return job;
}

struct job *job_hold(struct job *job) {
    job->references++;
    return job;
}

void job_release(struct job *job) {
    if (job && --job->references == 0) {
        request_close(&job->request);
        result_close(&job->snapshot);
        file_close_if_open(&job->pipe);
        pthread_cond_destroy(&job->changed);
        free(job);
    }
}

/* The row alone keeps the secrets of the URLs, which the job needs when it goes on. */
static json_t *stored_view(const struct job *job, const struct job_status *status) {
    json_t *view = job_view(job, status), *parameters = json_object_get(view, "parameters");
    json_object_set_new(parameters, "url", json_text(job->request.url));
    json_object_set_new(parameters, "callback", json_text(job->request.callback));
    return view;
}

static json_t *pack_notes(const struct job *job, const struct job_status *status) {
    const struct job_notes *notes = &job->notes;
    return json_pack("{s:b, s:I, s:f, s:I, s:I, s:I, s:f, s:o}", "has_body", notes->has_body,
                     "strikes", (json_int_t)notes->failed_starts, "seconds", notes->seconds,
                     "source_bytes", (json_int_t)notes->source_bytes, "source_digest",
                     (json_int_t)notes->source_digest, "fingerprint",
                     (json_int_t)notes->fingerprint, "created", job->created, "started",
                     json_number_or_null(status->started));
}

static int64_t integer_or(const json_t *object, const char *key, int64_t fallback) {
    const json_t *value = json_object_get(object, key);
    return json_is_integer(value) ? json_integer_value(value) : fallback;
}

static double number_or_nan(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

struct job *job_from_row(const json_t *row, struct fault *fault) {
    const json_t *view = json_object_get(row, "job"), *notes = json_object_get(row, "notes");
    const json_t *progress = json_object_get(view, "progress");
    const char *id = json_text_of(view, "id"), *name = json_text_of(view, "analysis");
    const struct analysis *analysis = id && name ? analysis_named(name) : NULL;
    bool has_body = json_is_true(json_object_get(notes, "has_body"));
    struct request request;
    if (!(analysis || FAIL(fault, FAULT_INTERNAL, "a job's row is damaged")) ||
        !request_open(&request, analysis, json_object_get(view, "parameters"), has_body, fault)) {
        return NULL;
    }
    struct job *job = job_new(&request, fault);
    if (!job) {
        return NULL;
    }
    snprintf(job->id.text, sizeof job->id.text, "%s", id);
    job->created = number_or_nan(notes, "created");
    job->notes = (struct job_notes){has_body,
                                    true,
                                    integer_or(notes, "strikes", 0),
                                    fmax(0, number_or_nan(notes, "seconds")),
                                    integer_or(notes, "source_bytes", 0),
                                    integer_or(notes, "source_digest", 0),
                                    integer_or(notes, "fingerprint", 0)};
    job->status.started = number_or_nan(notes, "started");
    job->status.value = number_or_nan(progress, "value");
    job->status.progress = (struct progress){
        number_or_nan(progress, "fraction"), integer_or(progress, "frames_done", 0),
        integer_or(progress, "frames_total", -1), integer_or(progress, "pass", 0)};
    return job;
}

bool job_insert(const struct job *job, const struct state *state, const char *key,
                struct fault *fault) {
    return database_write(
        state->database, job->notes.durable,
        "INSERT INTO jobs (id, state, idempotency_key, job, notes) VALUES (?, 'queued', ?, ?, ?)",
        json_pack("[s, o, o, o]", job->id.text, json_text(key), stored_view(job, &job->status),
                  pack_notes(job, &job->status)),
        fault);
}

bool job_save(const struct job *job, const struct job_status *status, const json_t *result,
              bool durable, const struct state *state, struct fault *fault) {
    return database_write(
        state->database, durable,
        "UPDATE jobs SET state = ?, ended = ?, callback_due = ?, "
        "callback_tries = 0, job = ?, notes = ?, result = ? WHERE id = ?",
        json_pack("[s, o, o, o, o, O?, s]", job_state_names[status->state],
                  json_number_or_null(status->ended),
                  json_number_or_null(job->request.callback ? status->ended : NAN),
                  stored_view(job, status), pack_notes(job, status), result, job->id.text),
        fault);
}
