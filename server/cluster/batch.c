#include "server/cluster/batch.h"

#include "api/problem.h"
#include "api/text.h"
#include "core/base/common.h"
#include "core/base/file.h"
#include "server/cluster/mpi_job.h"
#include "server/jobs/state.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* This file lies beside a checkpoint, and names the job and the source that it belongs to. */
#define MARK_FILE "job.json"

struct batch_job {
    const struct batch_options *options;
    struct outputs outputs;
    char folder[PATH_MAX]; /* It is empty until the folder exists. */
    bool ok;
    struct fault fault;
};

static json_t *read_job(const char *path, struct fault *fault) {
    json_error_t error;
    json_t *job = strcmp(path, "-") == 0 ? json_loadf(stdin, JSON_REJECT_DUPLICATES, &error)
                                         : json_load_file(path, JSON_REJECT_DUPLICATES, &error);
    if (json_is_object(job)) {
        return job;
    }
    if (job) {
        fault_set(fault, FAULT_INVALID_JSON, NULL, 0, "the job must be a JSON object");
    } else if (json_error_code(&error) == json_error_cannot_open_file) {
        fault_set(fault, FAULT_NOT_FOUND, NULL, 0, "%s", error.text);
    } else {
        fault_set(fault, FAULT_INVALID_JSON, NULL, error.line,
                  "the job is not JSON: %s, in line %d", error.text, error.line);
    }
    json_decref(job);
    return NULL;
}

static bool read_request(struct request *request, const char *path, int ranks,
                         struct fault *fault) {
    json_t *job = read_job(path, fault);
    const struct analysis *analysis = job ? request_take_analysis(job, fault) : NULL;
    if (analysis && !json_object_get(job, "ranks")) {
        json_object_set_new(job, "ranks", json_integer(ranks));
    }
    bool ok = analysis && request_check_no_daemon(job, fault) &&
              request_open(request, analysis, job, false, fault) &&
              order_check_request(request, fault);
    json_decref(job);
    return ok;
}

/* The working folder of a batch script is one that all its nodes see. */
static bool make_folder(struct batch_job *batch, struct fault *fault) {
    const char *path = batch->options->state_dir, *temporary = getenv("TMPDIR");
    char fresh[PATH_MAX];
    if (path) {
        mkdir(path, 0700);
    } else {
        snprintf(fresh, sizeof fresh, "%s/trajd-mpi.XXXXXX",
                 access(".", W_OK) == 0 ? "."
                 : temporary            ? temporary
                                        : P_tmpdir);
        path = mkdtemp(fresh);
    }
    char real[PATH_MAX];
    if (!path || !realpath(path, real)) {
        return FAIL_INVALID(fault, NULL, "cannot make the folder %.300s: %s; give --state-dir",
                            path ? path : fresh, strerror(errno));
    }
    memcpy(batch->folder, real, strlen(real) + 1);
    return true;
}

/* With no --data-root, a path means what it does to the user's shell. */
static json_t *list_roots(struct text_list given, struct fault *fault) {
    static const char *usual[] = {".", "/"};
    struct roots roots;
    bool ok = roots_open(&roots, given.count ? given : (struct text_list){usual, 2}, fault);
    json_t *list = ok ? order_list_roots(&roots) : NULL;
    roots_close(&roots);
    return list;
}

static bool has_checkpoint(const struct batch_job *batch) {
    char path[PATH_MAX + sizeof ACCUMULATORS_FILE];
    snprintf(path, sizeof path, "%s/" ACCUMULATORS_FILE, batch->folder);
    return access(path, F_OK) == 0;
}

static json_t *make_order(struct batch_job *batch, int ranks) {
    const struct batch_options *options = batch->options;
    struct fault *fault = &batch->fault;
    struct request request = {0};
    json_t *order = NULL, *roots = list_roots(options->data_roots, fault);
    if (roots && read_request(&request, options->job, ranks, fault) && make_folder(batch, fault)) {
        const char *slurm_job = getenv("SLURM_JOB_ID");
        order =
            order_to_json(&(struct order){.job = slurm_job ? slurm_job : "trajd-mpi",
                                          .folder = batch->folder,
                                          .stored = has_checkpoint(batch) ? batch->folder : NULL,
                                          .source_name = request.path,
                                          .kernel = options->kernel,
                                          .most_threads = MAX_THREADS,
                                          .max_memory = (int64_t)options->max_memory,
                                          .max_output = (int64_t)options->max_output},
                          &request, json_incref(roots));
    }
    json_decref(roots);
    request_close(&request);
    return order;
}

static json_t *make_mark(const struct opened_order *opened) {
    static const char *const may_differ[] = {"ranks", "split", "threads", "label"};
    json_t *parameters = json_deep_copy(opened->request.parameters);
    for (size_t n = 0; n < COUNT_OF(may_differ); n++) {
        json_object_del(parameters, may_differ[n]);
    }
    return json_pack("{s:s, s:o, s:[I, I]}", "version", TRAJD_VERSION, "parameters", parameters,
                     "source", (json_int_t)files_digest(&opened->source),
                     (json_int_t)side_files_digest(&opened->side));
}

/* A checkpoint that was written before a parameter existed has that parameter's default. */
static void add_later_defaults(const struct analysis *analysis, json_t *kept, const json_t *now) {
    const char *name;
    json_t *value;
    json_object_foreach((json_t *)now, name, value) {
        const struct parameter *row = request_find(analysis, name);
        if (row && !json_object_get(kept, name)) {
            json_object_set_new(kept, name, parameter_canonical(row, NULL, &(struct fault){0}));
        }
    }
}

static bool keep_or_check_mark(const struct opened_order *opened, const json_t *mark,
                               struct fault *fault) {
    char path[PATH_MAX + sizeof MARK_FILE];
    snprintf(path, sizeof path, "%s/" MARK_FILE, opened->order.folder);
    if (!opened->order.stored) {
        return json_dump_file(mark, path, 0) == 0 || FAIL_ERRNO(fault, "write to --state-dir");
    }
    json_t *kept = json_load_file(path, 0, NULL);
    add_later_defaults(opened->request.analysis, json_object_get(kept, "parameters"),
                       json_object_get(mark, "parameters"));
    bool same = json_equal(kept, mark);
    json_decref(kept);
    return same || FAIL(fault, FAULT_CONFLICT,
                        "the checkpoint in %.300s is of another job, or the source has changed; "
                        "remove that folder, or give another --state-dir",
                        opened->order.folder);
}

static bool work(struct batch_job *batch, struct mpi_job *mpi_job, const char *about) {
    struct fault *fault = &batch->fault;
    double interval = batch->options->checkpoint_seconds, saved = monotonic_seconds();
    bool keeps = batch->options->state_dir, ok = true;
    while (ok && !mpi_job_progress(mpi_job).finished) {
        ok = mpi_job_step(mpi_job, fault);
        if (ok && keeps && interval > 0 && monotonic_seconds() - saved >= interval) {
            ok = mpi_job_save(mpi_job, about, true, fault);
            saved = monotonic_seconds();
        }
    }
    return ok;
}

static void lead(struct mpi_job *mpi_job, const struct fault *fault, void *context) {
    struct batch_job *batch = context;
    if (fault) {
        batch->fault = *fault;
        return;
    }
    double began = monotonic_seconds();
    json_t *mark = make_mark(&mpi_job->opened);
    char *about = json_dumps(mark, JSON_COMPACT);
    struct result result = NO_RESULT;
    batch->ok = (about || FAIL_MEMORY(&batch->fault)) &&
                keep_or_check_mark(&mpi_job->opened, mark, &batch->fault) &&
                work(batch, mpi_job, about) &&
                mpi_job_result(mpi_job, monotonic_seconds() - began, &result, &batch->fault);
    mpi_job_dismiss(mpi_job);
    batch->ok = batch->ok && outputs_write(&batch->outputs, &mpi_job->opened, &result,
                                           mpi_job->max_memory, &batch->fault);
    result_close(&result);
    free(about);
    json_decref(mark);
}

bool batch_run(struct ranks *ranks, const struct batch_options *options, bool *idle) {
    struct batch_job batch = {options};
    json_t *order = outputs_open(&batch.outputs, &options->output, &batch.fault)
                        ? make_order(&batch, ranks->peers.count)
                        : NULL;
    *idle = mpi_job_run(ranks, order, lead, &batch);
    if (!batch.ok) {
        fprintf(stderr, "trajd-mpi: %s\n", problem_with_flag(&batch.fault).detail);
    }
    outputs_close(&batch.outputs, batch.ok ? NULL : &batch.fault);
    if (*batch.folder && !options->state_dir) {
        folder_remove(AT_FDCWD, batch.folder);
    }
    return batch.ok;
}
