/* Runs an analysis: one job for each source. */
#include "api/client/commands.h"
#include "api/client/local.h"
#include "api/client/output.h"
#include "api/client/show.h"
#include "api/client/terminal.h"
#include "api/client/upload.h"
#include "api/request.h"
#include "api/results/fields.h"
#include "api/text.h"
#include "core/base/common.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

struct file_series {
    const struct client_options *options;
    struct link *link;
    struct task *tasks;
    size_t count;
    bool has_files;
    bool is_local; /* The jobs run here. */
};

/* Empty for a merge, which has no source. */
static const char *kind_of(const struct file_series *series, size_t t) {
    return string_in(json_array_get(series->options->sources, t), "kind");
}

static bool is_file(const struct file_series *series, size_t t) {
    return strcmp(kind_of(series, t), "file") == 0;
}

static bool is_input(const struct file_series *series, size_t t) {
    return is_file(series, t) && strcmp(series->tasks[t].source, "-") == 0;
}

static bool check_file(const struct file_series *series, const char *path, struct fault *fault) {
    struct stat status;
    int error = stat(path, &status) != 0 || access(path, R_OK) != 0 ? errno
                : S_ISDIR(status.st_mode)                           ? EISDIR
                                                                    : 0;
    bool is_set = error == ENOENT && strpbrk(path, "*%");
    const char *advice = series->is_local || error != ENOENT ? ""
                         : is_set ? "; a set of files is not uploaded, so use --local, or --path"
                                  : "; for a file on the server, use --path";
    return !error || (is_set && series->is_local) ||
           FAIL(fault, FAULT_INVALID_PARAMETER, "cannot read %.400s: %s%s", path, strerror(error),
                advice);
}

static bool check_sources(struct file_series *series, struct fault *fault) {
    const struct client_options *options = series->options;
    if (!json_array_size(options->sources) && !json_object_get(options->parameters, "merge")) {
        return FAIL(fault, FAULT_INVALID_PARAMETER,
                    "%s needs a FILE, - for standard input, or --path for a file on the server",
                    options->command);
    }
    size_t inputs = 0;
    for (size_t t = 0; t < series->count; t++) {
        const char *shown = json_text_of(json_array_get(options->sources, t), "shown");
        series->tasks[t].source = shown ? shown : "merged";
        series->has_files |= is_file(series, t);
        inputs += is_input(series, t);
        if (is_file(series, t) && !is_input(series, t) &&
            !check_file(series, series->tasks[t].source, fault)) {
            return false;
        }
    }
    return inputs <= 1 || FAIL(fault, FAULT_INVALID_PARAMETER, "- can be given only once");
}

static bool is_excluded(const struct client_options *options, const char *flag) {
    for (const struct parameter *row = options->analysis->parameters; row->name; row++) {
        if (row->form.excludes && parameter_given(row, options->parameters) &&
            span_is_among(span_of(flag), row->form.excludes)) {
            return true;
        }
    }
    return false;
}

/* Turns the first per-atom output on, unless the job has one already. A job that builds on others
 * has their settings. */
static bool ask_for_atoms(const struct client_options *options, struct fault *fault) {
    json_t *given = options->parameters;
    const struct output *first = NULL;
    bool has_one = json_object_get(given, "continue_from");
    for (const struct output *output = options->analysis->outputs; output->path; output++) {
        if (output_is_per_atom(output) && !(output->needs && is_excluded(options, output->needs))) {
            first = first ? first : output;
            has_one |= !output->needs || json_object_get(given, output->needs);
        }
    }
    if (!first) {
        return FAIL(fault, FAULT_INVALID_PARAMETER,
                    "this analysis has no value for each atom to put in a trajectory");
    }
    if (!has_one) {
        json_object_set_new(given, first->needs, json_string("true"));
    }
    return (!parameter_is_off(given, "store") && !json_object_get(given, "merge")) ||
           FAIL(fault, FAULT_INVALID_PARAMETER,
                "a trajectory needs the job's source, which --store false and --merge do not keep");
}

/* Decides whether the jobs run here or on the server. */
static bool choose_place(struct file_series *series, struct fault *fault) {
    const struct client_options *options = series->options;
    series->is_local = options->local;
    if (options->local) {
        return local_check(options, fault);
    }
    if (!options->names_server && json_array_size(options->sources) > 0 &&
        local_check(options, &(struct fault){0}) && !link_finds_daemon(series->link)) {
        complain("no daemon answers at %s, so this runs here, as with --local",
                 series->link->shown);
        series->is_local = true;
    }
    return series->is_local || (!options->max_memory && !options->max_output) ||
           FAIL(fault, FAULT_INVALID_PARAMETER,
                "--max-memory and --max-output go with --local; a daemon has its own");
}

static bool check_series(struct file_series *series, struct fault *fault) {
    const struct client_options *options = series->options;
    return choose_place(series, fault) && check_sources(series, fault) &&
           (!options->detach || (!options->json && json_array_size(options->outputs) == 0) ||
            FAIL(fault, FAULT_INVALID_PARAMETER,
                 "--detach gets no result; give -o or --json to 'trajctl result' later")) &&
           outputs_check(options, series->tasks, series->count, fault) &&
           (!outputs_want_trajectory(options) || ask_for_atoms(options, fault));
}

/* Returns the new upload's id, as a new reference. */
static json_t *keep_on_server(struct link *link, const char *path, const json_t *query,
                              struct fault *fault) {
    json_t *id = NULL;
    if (upload_is_resumable(link, path)) {
        struct upload upload;
        if (upload_send(&upload, link, path, query, fault)) {
            id = json_string(upload.bookmark.id);
            upload_forget(&upload);
        }
        upload_close(&upload);
        return id;
    }
    struct link_request call = {.query = query, .upload = path, .subject = path};
    json_t *answer = link_call(link, call, fault, "/v1/trajectories");
    id = answer ? json_string(string_in(answer, "id")) : NULL;
    json_decref(answer);
    return id;
}

static bool send_if_local(const struct file_series *series, const struct parameter *row) {
    json_t *given = series->options->parameters;
    const char *path = json_text_of(given, row->name);
    if (!path || !series->has_files || access(path, F_OK) != 0) {
        return true;
    }
    struct fault fault;
    json_t *query = json_pack("{s:s}", "name", path);
    json_t *id = keep_on_server(series->link, path, query, &fault);
    if (id) {
        json_object_set_new(given, row->name, id);
    } else {
        complain("%s: %s", path, fault.detail);
    }
    json_decref(query);
    return id != NULL;
}

/* Beside local trajectories, the local files that parameters name are sent too. */
static bool send_named_files(const struct file_series *series) {
    bool ok = true;
    for (size_t t = 0; t < REQUEST_TABLES; t++) {
        for (const struct parameter *row = request_table(series->options->analysis, t); row->name;
             row++) {
            ok = ok && (!row->names_file || send_if_local(series, row));
        }
    }
    return ok;
}

/* The server would refuse these only after the upload. A job that continues another has settings
 * that are not known here. */
static bool check_together(const struct analysis *analysis, json_t *query, struct fault *fault) {
    struct request request = {0};
    bool ok = json_object_get(query, "continue_from") ||
              request_open(&request, analysis, query, true, fault);
    request_close(&request);
    return ok;
}

/* The upload becomes the job's own body, so that it goes when the job does. */
static json_t *submit_resumably(const struct file_series *series, const char *path, json_t *query,
                                struct fault *fault) {
    const struct analysis *analysis = series->options->analysis;
    if (!check_together(analysis, query, fault)) {
        return NULL;
    }
    json_t *about = json_pack("{s:O, s:O*}", "name", json_object_get(query, "name"), "format",
                              json_object_get(query, "format"));
    json_t *job = NULL;
    struct upload upload;
    if (upload_send(&upload, series->link, path, about, fault)) {
        char header[48];
        snprintf(header, sizeof header, "Body-From: %s", upload.bookmark.id);
        struct link_request call = {"POST", query, .must_finish = true, .headers = {header}};
        job = link_call(series->link, call, fault, "/v1/%s", analysis->name);
        /* It stays for the next try only if the queue was full or the server away. */
        if (job || (fault->code != FAULT_QUEUE_FULL && fault->code != FAULT_INTERNAL)) {
            upload_delete(&upload);
        }
    }
    upload_close(&upload);
    json_decref(about);
    return job;
}

static bool submit(const struct file_series *series, size_t t, struct fault *fault) {
    struct task *task = &series->tasks[t];
    json_t *query = json_copy(series->options->parameters);
    struct link_request call = {"POST", query, .must_finish = true};
    if (is_file(series, t)) {
        call = (struct link_request){NULL, query, task->source, NULL, task->source, true};
        if (!is_input(series, t) && !json_object_get(query, "name")) {
            json_object_set_new(query, "name", json_text(task->source));
        }
    } else if (*kind_of(series, t)) {
        json_object_set(query, kind_of(series, t),
                        json_object_get(json_array_get(series->options->sources, t), "given"));
    }
    bool is_resumable = is_file(series, t) && !parameter_is_off(query, "store") &&
                        upload_is_resumable(series->link, task->source);
    json_t *job = is_resumable ? submit_resumably(series, task->source, query, fault)
                               : link_call(series->link, call, fault, "/v1/%s",
                                           series->options->analysis->name);
    json_decref(query);
    return task_update(task, job, fault);
}

/* Where the queue is full, waits for the jobs before it, one by one. */
static bool submit_in_turn(const struct file_series *series, size_t t, struct fault *fault) {
    struct stat status;
    const char *source = series->tasks[t].source;
    bool can_repeat = !is_file(series, t) || (!is_input(series, t) && stat(source, &status) == 0 &&
                                              S_ISREG(status.st_mode));
    for (struct task *earlier = series->tasks; !submit(series, t, fault);) {
        while (earlier < series->tasks + t && (!earlier->job || task_has_ended(earlier))) {
            earlier++;
        }
        if (fault->code != FAULT_QUEUE_FULL || !can_repeat || earlier == series->tasks + t ||
            !task_await(earlier, series->link, fault)) {
            return false;
        }
    }
    return true;
}

static bool submit_all(const struct file_series *series) {
    bool ok = true;
    for (size_t t = 0; t < series->count && !interrupted(); t++) {
        struct fault fault;
        if (submit_in_turn(series, t, &fault)) {
            continue;
        }
        ok = false;
        /* What keeps one job from reaching the server would keep the rest too. */
        if (fault.code == FAULT_INTERNAL || fault.code == FAULT_UNAUTHORIZED) {
            complain("%s", fault.detail);
            break;
        }
        complain("%s: %s", series->tasks[t].source, fault.detail);
    }
    progress_clear();
    return ok;
}

static bool finish(struct task *task, struct link *link) {
    struct fault fault;
    if (!task_await(task, link, &fault)) {
        if (!interrupted()) {
            complain("%s: %s; for the job's result, try 'trajctl result --wait %s'", task->source,
                     fault.detail, task->id);
        }
        return false;
    }
    if (strcmp(string_in(task->job, "state"), "cancelled") == 0) {
        complain("%s: the job %s was cancelled", task->source, task->id);
        return false;
    }
    if (!task_fetch_summary(task, link, &fault)) {
        complain("%s: %s", task->source, fault.detail);
    }
    return task->summary;
}

/* The newest first, so that none starts in the room that another leaves. */
static void cancel_all(const struct file_series *series) {
    for (size_t t = series->count; t-- > 0;) {
        struct task *task = &series->tasks[t];
        struct fault fault;
        if (!*task->id || task_has_ended(task)) {
            continue;
        }
        if (task_steer(task, series->link, "cancel", &fault)) {
            complain("%s: cancelled the job; 'trajctl resume %s' goes on with it", task->source,
                     task->id);
        } else {
            complain("%s: the job %s was not cancelled: %s", task->source, task->id, fault.detail);
        }
    }
}

static bool run_series(const struct file_series *series) {
    const struct client_options *options = series->options;
    interrupts_catch();
    bool ok = send_named_files(series) && submit_all(series);
    for (struct task *task = series->tasks; task < series->tasks + series->count; task++) {
        if (*task->id && !interrupted()) {
            ok &= options->detach ? puts(task->id) >= 0 : finish(task, series->link);
        }
    }
    if (interrupted()) {
        cancel_all(series);
        return false;
    }
    return (options->detach ||
            outputs_deliver(options, series->link, series->tasks, series->count)) &&
           ok;
}

static bool run_series_here(const struct file_series *series) {
    interrupts_catch();
    /* A write past ulimit -f then fails with a message. */
    signal(SIGXFSZ, SIG_IGN);
    bool ok = true;
    for (struct task *task = series->tasks; task < series->tasks + series->count; task++) {
        struct fault fault;
        bool has_run = local_run(task, series->options, &fault);
        if (interrupted()) {
            return false;
        }
        if (!has_run) {
            complain("%s: %s", task->source, fault.detail);
        }
        ok &= has_run;
    }
    return outputs_deliver(series->options, NULL, series->tasks, series->count) && ok;
}

enum outcome run_analysis(const struct client_options *options, struct link *link) {
    size_t count = max_size(1, json_array_size(options->sources));
    struct file_series series = {options, link, calloc(count, sizeof *series.tasks), count};
    struct fault fault;
    enum outcome outcome = OUTCOME_MISUSED;
    if ((series.tasks || FAIL_MEMORY(&fault)) && check_series(&series, &fault)) {
        outcome = (series.is_local ? run_series_here : run_series)(&series) ? OUTCOME_DONE
                                                                            : OUTCOME_FAILED;
    } else {
        complain("%s", fault.detail);
    }
    tasks_free(series.tasks, count);
    return outcome;
}
