#include "api/client/task.h"

#include "api/client/local.h"
#include "api/client/show.h"
#include "api/client/terminal.h"
#include "api/results/fields.h"
#include "api/text.h"
#include "core/analysis/analyses.h"

#include <limits.h>
#include <stdlib.h>

bool task_set_id(struct task *task, const char *id, struct fault *fault) {
    size_t length = strspn(id, "0123456789abcdef");
    if (length == 0 || length >= sizeof task->id || id[length]) {
        return FAIL(fault, FAULT_INVALID_PARAMETER,
                    "'%.80s' is not the id of a job; 'trajctl jobs' lists them", id);
    }
    memcpy(task->id, id, length + 1);
    return true;
}

bool task_update(struct task *task, json_t *job, struct fault *fault) {
    if (!job) {
        return false;
    }
    json_decref(task->job);
    task->job = job;
    return task_set_id(task, string_in(job, "id"), fault);
}

bool task_has_ended(const struct task *task) {
    return json_text_of(task->job, "ended");
}

static bool look_after(struct task *task, struct link *link, const char *seconds,
                       struct fault *fault) {
    return task_update(
        task,
        link_call(link, (struct link_request){0}, fault, "/v1/jobs/%s?wait=%s", task->id, seconds),
        fault);
}

bool task_look(struct task *task, struct link *link, struct fault *fault) {
    return look_after(task, link, "0", fault);
}

bool task_await(struct task *task, struct link *link, struct fault *fault) {
    bool ok = true;
    while (ok && !task_has_ended(task)) {
        ok = look_after(task, link, terminal_shows_progress() ? "0.25" : "20", fault);
        bool queued = strcmp(string_in(task->job, "state"), "queued") == 0;
        const char *waiting = string_in(task->job, "progress.waiting");
        progress_show(task->source ? task->source : job_title(task->job),
                      number_in(task->job, "progress.fraction"),
                      *waiting ? waiting
                      : queued ? "queued"
                               : describe_frames(task->job).text,
                      number_in(task->job, "progress.eta_seconds"));
    }
    progress_clear();
    return ok;
}

bool task_steer(struct task *task, struct link *link, const char *action, struct fault *fault) {
    struct link_request call = {"POST", .must_finish = true};
    return task_update(task, link_call(link, call, fault, "/v1/jobs/%s/%s", task->id, action),
                       fault);
}

/* Whether it grows with the atoms or the frames, or with two of a job's settings at once. */
static bool is_long(const struct output *output) {
    enum output_axis axis = output_array_axis(output, 0);
    return axis == AXIS_ATOM || axis == AXIS_FRAME || axis == AXIS_PAIR ||
           (axis != AXIS_NONE && output->axes[1] != AXIS_NONE && output->axes[0] != AXIS_TYPE);
}

struct long_outputs task_long_outputs(const struct analysis *analysis) {
    struct long_outputs omit = {"ids,series_frames"};
    for (size_t o = 0; analysis && analysis->outputs[o].path; o++) {
        const char *path = analysis->outputs[o].path, *star = strstr(path, ".*");
        size_t used = strlen(omit.text);
        if (is_long(&analysis->outputs[o])) {
            snprintf(omit.text + used, sizeof omit.text - used, ",%.*s",
                     star ? (int)(star - path) : INT_MAX, path);
        }
    }
    return omit;
}

bool task_fetch_summary(struct task *task, struct link *link, struct fault *fault) {
    const struct analysis *analysis = analysis_named(string_in(task->job, "analysis"));
    json_t *query = json_pack("{s:s}", "omit", task_long_outputs(analysis).text);
    task->summary = link_call(link, (struct link_request){.query = query}, fault,
                              "/v1/jobs/%s/result", task->id);
    json_decref(query);
    return task->summary;
}

void tasks_free(struct task *tasks, size_t count) {
    for (size_t t = 0; tasks && t < count; t++) {
        json_decref(tasks[t].job);
        json_decref(tasks[t].summary);
        local_free(tasks[t].local);
    }
    free(tasks);
}
