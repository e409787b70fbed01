#include "api/client/local.h"

#include "api/client/show.h"
#include "api/client/terminal.h"
#include "api/local/job.h"
#include "api/problem.h"
#include "api/results/chart.h"
#include "api/text.h"
#include "core/base/common.h"
#include "core/base/file.h"

#include <fcntl.h>
#include <math.h>
#include <unistd.h>

struct local_task {
    struct local_watch watch;
    const char *subject; /* It is NULL once there is no more progress to show. */
    double began;
    struct local_job *job;
    struct held_arrays held;
};

static bool read_limits(struct local_limits *limits, const struct client_options *options,
                        struct fault *fault) {
    struct limit_texts texts = {options->max_memory, options->max_output, "--max-memory",
                                "--max-output"};
    return local_limits_read(limits, texts, fault);
}

bool local_check(const struct client_options *options, struct fault *fault) {
    json_t *given = json_copy(options->parameters), *source;
    size_t s;
    json_array_foreach(options->sources, s, source) {
        json_object_set(given, json_text_of(source, "kind"), source);
    }
    bool ok = request_check_no_daemon(given, fault) &&
              (!options->detach || FAIL_INVALID(fault, NULL, "--detach needs the daemon")) &&
              read_limits(&(struct local_limits){0}, options, fault);
    json_decref(given);
    return ok;
}

static bool show_unless_interrupted(struct local_watch *watch, const struct progress *progress) {
    struct local_task *local = (struct local_task *)watch;
    if (local->subject && progress_is_due()) {
        double elapsed = monotonic_seconds() - local->began, fraction = progress->fraction;
        double total = progress->frames_total < 0 ? NAN : (double)progress->frames_total;
        progress_show(local->subject, fraction,
                      describe_frames_done((double)progress->frames_done, total).text,
                      elapsed > 1 && fraction > 0 ? elapsed * (1 - fraction) / fraction : NAN);
    }
    return !interrupted();
}

/* Standard input and other pipes have no path by which they could be read again. */
static bool open_job(struct local_task *local, const struct client_options *options,
                     struct local_body *body, struct fault *fault) {
    struct stat status;
    const char *source = local->subject;
    bool is_input = strcmp(source, "-") == 0;
    bool is_there = !is_input && stat(source, &status) == 0 && !S_ISDIR(status.st_mode);
    bool is_body = is_input || (is_there && (!S_ISREG(status.st_mode) || strchr(source, '*')));
    json_t *given = json_copy(options->parameters);
    if (!is_body) {
        json_object_set_new(given, "path", json_text(source));
        /* A file that is read in place has no copy to do without. */
        json_object_del(given, "store");
    } else if (!is_input && !json_object_get(given, "name")) {
        json_object_set_new(given, "name", json_text(source));
    }
    body->file = is_input ? dup(STDIN_FILENO) : is_body ? open(source, O_RDONLY | O_CLOEXEC) : -1;
    struct local_limits limits;
    if ((!is_body || body->file >= 0 || FAIL_ERRNO(fault, "open it")) &&
        read_limits(&limits, options, fault)) {
        local->job = local_job_open(options->analysis, given, is_body ? body : NULL, limits,
                                    &local->watch, fault);
    }
    json_decref(given);
    return local->job;
}

/* The summary is made as the daemon's is, so that both are shown by the same code. */
static json_t *summarise(struct local_job *job, struct fault *fault) {
    struct result abridged;
    if (!result_copy(&abridged, &job->result, fault)) {
        return NULL;
    }
    struct long_outputs omit = task_long_outputs(job->request.analysis);
    for (char *rest = omit.text; rest;) {
        result_leave_out(&abridged, strsep(&rest, ","));
    }
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);
    bool ok = (file || FAIL_MEMORY(fault)) &&
              export_write(&(struct export_order){export_forms, {0}, &abridged, 1}, file, fault);
    json_t *summary = ok ? json_loadb(text, size, 0, NULL) : NULL;
    if (ok && !summary) {
        (void)FAIL_MEMORY(fault);
    }
    if (file) {
        fclose(file);
    }
    free(text);
    result_close(&abridged);
    return summary;
}

bool local_run(struct task *task, const struct client_options *options, struct fault *fault) {
    struct local_task *local = task->local = malloc(sizeof *local);
    if (!local) {
        return FAIL_MEMORY(fault);
    }
    *local = (struct local_task){{show_unless_interrupted}, task->source, monotonic_seconds()};
    struct local_body body = {.file = -1};
    if (open_job(local, options, &body, fault) && local_job_run(local->job, &local->held, fault)) {
        task->summary = summarise(local->job, fault);
    }
    file_close_if_open(&body.file);
    local->subject = NULL;
    progress_clear();
    if (!task->summary) {
        *fault = problem_with_flag(fault);
    }
    return task->summary;
}

bool local_export(const struct task *const *tasks, size_t count, struct export_order order,
                  FILE *file, struct fault *fault) {
    struct result results[MAX_SERIES];
    for (size_t t = 0; t < count; t++) {
        results[t] = tasks[t]->local->job->result;
    }
    order.results = results;
    order.count = count;
    return local_job_export(tasks[0]->local->job, order, file, fault);
}

void local_free(struct local_task *local) {
    if (local) {
        local_job_close(local->job);
        held_free(&local->held);
        free(local);
    }
}
