#include "server/jobs/remote.h"

#include "api/text.h"
#include "core/base/file.h"
#include "server/cluster/order.h"

#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <sys/sendfile.h>

static void show_wait(struct attempt *attempt) {
    const struct launcher *launcher = &attempt->remote->launcher;
    struct job_status *status = &attempt->status;
    status->silent_rank = launcher_silent_rank(launcher);
    status->waiting = status->silent_rank >= 0 ? WAIT_SILENT_RANK
                      : launcher->has_answered ? WAIT_NONE
                                               : WAIT_RANKS;
    queue_publish_wait(&attempt->service->queue, attempt->job, status);
}

static bool wait_unless_aborted(void *context, struct fault *fault) {
    struct attempt *attempt = context;
    show_wait(attempt);
    return !team_aborted(&attempt->team) || FAIL(fault, FAULT_CONFLICT, "the job was stopped");
}

static bool wait_unless_stopped(void *context, struct fault *fault) {
    struct attempt *attempt = context;
    show_wait(attempt);
    return attempt_attend(attempt, fault);
}

/* The ranks compute, so the wait holds none of the daemon's threads. */
static bool ask(struct remote *remote, json_t *message, launcher_waiting *while_waiting,
                json_t **result, struct fault *fault) {
    struct answer *last = &remote->last;
    if (remote->is_lost) {
        json_decref(message);
        *fault = last->fault;
        return false;
    }
    team_pause(&remote->attempt->team);
    json_t *json = launcher_ask(&remote->launcher, message, while_waiting, remote->attempt, fault);
    show_wait(remote->attempt);
    team_resume(&remote->attempt->team);
    remote->is_lost =
        !json || !(answer_from_json(last, json) ||
                   FAIL(fault, FAULT_INTERNAL, "the launcher garbles what trajd-mpi writes"));
    json_decref(json);
    if (remote->is_lost) {
        last->fault = *fault;
        last->has_accumulators = false;
    } else if (result) {
        *result = last->result;
    } else {
        json_decref(last->result);
    }
    last->result = NULL;
    if (last->fault.code != FAULT_NONE) {
        *fault = last->fault;
    }
    return last->fault.code == FAULT_NONE;
}

static const char *kept_path(const struct files *files) {
    return files->source.parts > 0 && !files->roots ? files->paths.items[0] : NULL;
}

static json_t *make_order(const struct attempt *attempt, bool resuming) {
    const struct service *service = attempt->service;
    const struct settings *settings = service->settings;
    const struct request *request = &attempt->job->request;
    const struct inputs *inputs = &attempt->inputs;
    const char *id = attempt->job->id.text, *earlier = resuming ? id : request->continue_from;
    char folder[PATH_MAX], stored[PATH_MAX], secrets[MAX_HIDDEN_FILES][PATH_MAX];
    snprintf(folder, sizeof folder, "%s/jobs/%s", service->state.path, id);
    snprintf(stored, sizeof stored, "%s/jobs/%s", service->state.path, earlier ? earlier : "");
    const char *hidden[MAX_HIDDEN_FILES] = {settings->token_file, settings->tls_key};
    size_t count = 0;
    for (size_t h = 0; h < MAX_HIDDEN_FILES; h++) {
        if (hidden[h] && realpath(hidden[h], secrets[h])) {
            hidden[count++] = secrets[h];
        }
    }
    const char *kept[MAX_PARAMETER_FILES], *kept_names[MAX_PARAMETER_FILES];
    for (size_t f = 0; f < MAX_PARAMETER_FILES; f++) {
        kept[f] = kept_path(&inputs->side.files[f]);
        kept_names[f] = inputs->side.files[f].name;
    }
    struct order order = {.job = id,
                          .folder = folder,
                          .stored = earlier ? stored : NULL,
                          .source_name = attempt_source_name(attempt),
                          .kernel = settings->kernel,
                          .kept_source = kept_path(&inputs->files),
                          .kept_source_name = inputs->files.name,
                          .kept_files = {kept, inputs->side.list.count},
                          .kept_file_names = {kept_names, inputs->side.list.count},
                          .hidden = {hidden, count},
                          .most_threads = settings->threads,
                          .max_memory = (int64_t)settings->max_memory,
                          .max_output = (int64_t)settings->max_output};
    return order_to_json(&order, request, order_list_roots(&service->roots));
}

bool remote_start(struct attempt *attempt, bool resuming, struct fault *fault) {
    struct remote *remote = attempt->remote = calloc(1, sizeof *remote);
    if (!remote) {
        return FAIL_MEMORY(fault);
    }
    remote->attempt = attempt;
    remote->estimate = *run_estimate(attempt->run);
    run_close(attempt->run);
    attempt->run = NULL;
    return launcher_start(&remote->launcher, attempt->service->settings, attempt->job->id.text,
                          attempt->job->request.ranks, fault) &&
           ask(remote, make_order(attempt, resuming), wait_unless_stopped, NULL, fault);
}

void remote_close(struct remote *remote) {
    if (remote) {
        team_pause(&remote->attempt->team);
        launcher_stop(&remote->launcher, remote->is_lost);
        folder_remove(remote->attempt->folder, RANKS_FOLDER);
        team_resume(&remote->attempt->team);
        free(remote);
    }
}

bool remote_step(struct remote *remote, struct fault *fault) {
    return ask(remote, json_pack("{s:s}", "do", "step"), wait_unless_aborted, NULL, fault);
}

double remote_value(struct remote *remote) {
    struct fault unused;
    return ask(remote, json_pack("{s:s}", "do", "value"), wait_unless_aborted, NULL, &unused)
               ? remote->last.value
               : NAN;
}

static bool copy_arrays(const struct remote *remote, int into, struct fault *fault) {
    int from = openat(remote->attempt->folder, RANKS_FOLDER "/" ARRAYS_FILE, O_RDONLY | O_CLOEXEC);
    ssize_t copied = from >= 0 ? 1 : -1;
    while (copied > 0) {
        copied = sendfile(into, from, NULL, 1 << 30);
    }
    bool ok = copied == 0 || FAIL_ERRNO(fault, "fetch the ranks' result");
    file_close_if_open(&from);
    return ok;
}

bool remote_result(struct remote *remote, double seconds, struct result *result,
                   struct fault *fault) {
    json_t *message = json_pack("{s:s, s:f, s:o}", "do", "report", "seconds", seconds, "warnings",
                                result_list_warnings(&remote->attempt->warnings));
    return ask(remote, message, wait_unless_aborted, &result->tree, fault) &&
           copy_arrays(remote, result->arrays, fault);
}

bool remote_save(struct remote *remote, const char *about, bool durable, struct fault *fault) {
    json_t *message =
        json_pack("{s:s, s:o, s:b, s:o}", "do", "save", "about", json_text(about), "durable",
                  durable, "warnings", result_list_warnings(&remote->attempt->warnings));
    return ask(remote, message, wait_unless_aborted, NULL, fault);
}
