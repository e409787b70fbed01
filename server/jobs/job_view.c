#include "server/jobs/job_view.h"

#include "api/problem.h"
#include "api/text.h"
#include "server/log.h"

#include <math.h>
#include <string.h>

static const struct {
    const char *name, *words;
} waits[JOB_WAITS] = {
    [WAIT_DAEMON] = {"daemon", "waiting for the daemon to start"},
    [WAIT_QUICK_SLOT] = {"slot", "waiting for a slot: all those for short jobs are taken"},
    [WAIT_LONG_SLOT] = {"slot", "waiting for a slot: all those for long jobs are taken"},
    [WAIT_LIVE_SLOT] = {"slot",
                        "waiting for a slot: all those for live sources and URLs are taken"},
    [WAIT_THREAD] = {"thread", "waiting for a thread: the system's limit on threads is reached"},
    [WAIT_MEMORY] = {"memory"},
    [WAIT_OLDER_JOB] = {"memory", "waiting for memory, which an older job gets first"},
    [WAIT_PLANNING_MEMORY] = {"memory", "waiting for memory to read its first frame"},
    [WAIT_SUSPECT] = {"recovery", "waiting for another job that was running when the daemon "
                                  "crashed; such jobs start one at a time"},
    [WAIT_PLAN] = {"plan", "reading its first frame to plan"},
    [WAIT_DOWNLOAD] = {"source", "waiting for its download"},
    [WAIT_FRAMES] = {"source", "waiting for more frames from its source"},
    [WAIT_RANKS] = {"ranks", "waiting for the launcher to start its ranks"},
    [WAIT_SILENT_RANK] = {"ranks"}};

static json_t *describe_wait(const struct job_status *status) {
    if (status->waiting == WAIT_SILENT_RANK) {
        return json_sprintf("waiting for rank %d, which has fallen silent", status->silent_rank);
    }
    return status->waiting == WAIT_MEMORY
               ? json_sprintf("waiting for %s of memory, which other jobs hold",
                              describe_size((double)status->memory_wanted).text)
               : json_string(waits[status->waiting].words);
}

static bool has_text(const json_t *object, const char *key, const char *text) {
    const char *value = json_text_of(object, key);
    return value && strcmp(value, text) == 0;
}

bool job_view_is(const json_t *view, enum job_state state) {
    return has_text(view, "state", job_state_names[state]);
}

/* A resume gets over a limit that is raised, a crash, or a file or server that is back. It does
 * not mend the request or the trajectory, and cannot read a stream again. */
static bool is_resumable(const json_t *view) {
    const json_t *parameters = json_object_get(view, "parameters");
    const json_t *error = json_object_get(view, "error");
    bool is_outside = json_text_of(parameters, "path") || json_text_of(parameters, "url");
    if (!is_outside && json_is_false(json_object_get(parameters, "store"))) {
        return false;
    }
    return job_view_is(view, JOB_CANCELLED) || has_text(error, "code", "no_space") ||
           has_text(error, "code", "too_large") || has_text(error, "code", "internal_error") ||
           has_text(error, "code", "forbidden") || has_text(error, "parameter", "url") ||
           (is_outside &&
            (has_text(error, "code", "not_found") || has_text(error, "code", "conflict")));
}

static void add_null(json_t *object, const char *key) {
    if (!json_object_get(object, key)) {
        json_object_set_new(object, key, json_null());
    }
}

void job_view_complete(json_t *view) {
    add_null(json_object_get(view, "progress"), "waiting_for");
    add_null(json_object_get(view, "progress"), "waiting");
    add_null(view, "accumulators_dropped");
    json_object_set_new(view, "resumable", json_boolean(is_resumable(view)));
}

static json_t *time_or_null(double seconds) {
    return isnan(seconds) ? json_null() : json_string(describe_time(seconds).text);
}

json_t *job_view(const struct job *job, const struct job_status *status) {
    const struct progress *progress = &status->progress;
    json_t *view = json_pack(
        "{s:s, s:s, s:s, s:s?, s:{s:o, s:I, s:o, s:o, s:o, s:I, s:s?, s:o?}, s:o?, s:o, s:o, s:o, "
        "s:o}",
        "id", job->id.text, "analysis", job->request.analysis->name, "state",
        job_state_names[status->state], "label", job->request.label, "progress", "fraction",
        json_number_or_null(floor(progress->fraction * 1e6) / 1e6), "frames_done",
        (json_int_t)progress->frames_done, "frames_total",
        json_count_or_null(progress->frames_total), "eta_seconds",
        json_number_or_null(round(status->eta_seconds * 100) / 100), "value",
        json_number_or_null(status->value), "pass", (json_int_t)progress->pass, "waiting_for",
        waits[status->waiting].name, "waiting", describe_wait(status), "error",
        status->state == JOB_FAILED ? problem_from_fault(&status->error) : NULL, "created",
        time_or_null(job->created), "started", time_or_null(status->started), "ended",
        time_or_null(status->ended), "parameters", json_deep_copy(job->request.parameters));
    job_view_complete(view);
    return view;
}
