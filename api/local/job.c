#include "api/local/job.h"

#include "core/base/common.h"
#include "core/base/file.h"

#include <fcntl.h>
#include <math.h>
#include <unistd.h>

static bool may_go_on(void *context, struct fault *fault) {
    struct local_job *job = context;
    return job->watch->may_go_on(job->watch, &job->progress) ||
           FAIL(fault, FAULT_CONFLICT, "the job was stopped");
}

static void abort_if_stopped(void *context) {
    struct local_job *job = context;
    if (!may_go_on(job, &(struct fault){0})) {
        job->team.aborted = true;
    }
}

static bool wait_unless_stopped(struct wait_hooks *hooks, struct fault *fault) {
    return may_go_on((char *)hooks - offsetof(struct local_job, wait_hooks), fault);
}

static void wake(struct wait_hooks *hooks) {
    (void)hooks;
}

static const char *source_name(const struct request *request) {
    return request->path ? request->path : request->name;
}

static const struct source *open_live(struct local_job *job, live_opener *opener, int pipe) {
    static const atomic_bool is_whole = true;
    job->wait_hooks = (struct wait_hooks){wait_unless_stopped, wake};
    job->live = (struct live){.wait_hooks = &job->wait_hooks,
                              .name = source_name(&job->request),
                              .idle_seconds = job->request.idle_seconds,
                              .pipe = pipe,
                              .pipe_is_whole = &is_whole,
                              .growing = &job->files};
    return live_source(&job->live, opener);
}

/* A pipe passes by only once, but several passes and exported trajectories read it again. */
static bool copy_pipe(struct local_job *job, int pipe, struct fault *fault) {
    const struct source *source = open_live(job, live_open_pipe, pipe);
    job->copy = file_open_unnamed(fault);
    struct stream *stream = job->copy >= 0 ? source->open(source, 0, fault) : NULL;
    char piece[64 << 10];
    bool ok = stream;
    for (size_t count = 1; ok && count > 0;) {
        ok = may_go_on(job, fault) && stream->read(stream, piece, sizeof piece, &count, fault) &&
             file_write_unnamed(job->copy, piece, count, stream->position - count, fault);
    }
    if (stream) {
        stream->close(stream);
    }
    return ok;
}

static bool share_file(struct local_job *job, int file, struct fault *fault) {
    job->copy = fcntl(file, F_DUPFD_CLOEXEC, 0);
    return job->copy >= 0 || FAIL_ERRNO(fault, "open the trajectory");
}

static bool open_body_file(struct local_job *job, int file, struct fault *fault) {
    struct stat status;
    bool is_plain =
        fstat(file, &status) == 0 && S_ISREG(status.st_mode) && lseek(file, 0, SEEK_CUR) == 0;
    if (!is_plain && !job->request.store) {
        job->setup.source = open_live(job, live_open_pipe, file);
        return true;
    }
    if (!(is_plain ? share_file(job, file, fault) : copy_pipe(job, file, fault))) {
        return false;
    }
    char path[40];
    snprintf(path, sizeof path, "/proc/self/fd/%d", job->copy);
    return files_kept(&job->files, path, job->request.name, fault);
}

static bool open_source(struct local_job *job, const struct local_body *body, struct fault *fault) {
    const struct request *request = &job->request;
    job->setup.source =
        request->follow ? open_live(job, live_open_growing, -1) : &job->files.source;
    if (!body) {
        return files_find(&job->files, &job->roots, request->path, "path", fault);
    }
    if (!body->format) {
        return open_body_file(job, body->file, fault);
    }
    job->setup.source = body->source;
    job->setup.read.format = body->format;
    job->body_bytes = body->bytes;
    return !request->read.format_name ||
           FAIL_INVALID(fault, "format", "format is for files, and these frames are in memory");
}

static bool open_files(struct local_job *job, const struct local_body *body, struct fault *fault) {
    struct side_files *side = &job->side;
    side->list = request_files(&job->request);
    bool ok = roots_open_own(&job->roots, fault);
    for (size_t f = 0; ok && f < side->list.count; f++) {
        const struct parameter_file *file = &side->list.items[f];
        ok = files_find(&side->files[f], &job->roots, file->given, file->row->name, fault);
    }
    job->setup.files = side_files_sources(side);
    return ok && open_source(job, body, fault);
}

/* Only the start of a followed file must stay as it is. */
static uint64_t digest_of(const struct local_job *job) {
    uint32_t source = job->request.follow ? files_digest_start(&job->files, job->files.source.bytes)
                                          : files_digest(&job->files);
    return (uint64_t)side_files_digest(&job->side) << 32 | source;
}

struct local_job *local_job_open(const struct analysis *analysis, json_t *given,
                                 const struct local_body *body, struct local_limits limits,
                                 struct local_watch *watch, struct fault *fault) {
    struct local_job *job = malloc(sizeof *job);
    if (!job) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    *job = (struct local_job){.limits = limits,
                              .watch = watch,
                              .result = NO_RESULT,
                              .copy = -1,
                              .progress = {NAN, .frames_total = -1}};
    bool ok = request_check_no_daemon(given, fault) &&
              request_open(&job->request, analysis, given, body, fault) &&
              (job->request.ranks == 1 ||
               FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "ranks",
                              "ranks needs the daemon, or trajd-mpi under mpirun"));
    job->setup = request_setup(&job->request);
    job->setup.instructions = instructions_best();
    job->setup.folder = UNNAMED_FOLDER;
    job->setup.max_memory = limits.max_memory;
    job->setup.max_output = limits.max_output;
    if (!ok || !open_files(job, body, fault)) {
        local_job_close(job);
        return NULL;
    }
    job->digest = digest_of(job);
    return job;
}

void local_job_close(struct local_job *job) {
    if (job) {
        result_close(&job->result);
        files_close(&job->files);
        side_files_close(&job->side);
        roots_close(&job->roots);
        file_close_if_open(&job->copy);
        request_close(&job->request);
        free(job);
    }
}

struct local_call {
    struct local_job *job;
    struct fault *fault;
    bool ok;
};

static void lead(void *context) {
    struct local_call *call = context;
    struct local_job *job = call->job;
    double began = monotonic_seconds();
    struct warnings warnings;
    warnings_init(&warnings);
    struct run_setup setup = job->setup;
    setup.team = &job->team;
    setup.warnings = &warnings;
    struct run *run = run_open(&setup, call->fault);
    bool ok = run && run_start(run, call->fault);
    while (ok && !job->progress.finished) {
        ok = may_go_on(job, call->fault) && run_step(run, call->fault);
        job->progress = *run_progress(run);
    }
    struct result_facts facts = {.job = LOCAL_JOB_ID,
                                 .request = &job->request,
                                 .source_name = source_name(&job->request),
                                 .warnings = &warnings,
                                 .instructions = setup.instructions,
                                 .threads = job->team.threads,
                                 .seconds = monotonic_seconds() - began};
    call->ok = ok && result_from_run(&job->result, run, &facts, call->fault);
    run_close(run);
    warnings_destroy(&warnings);
}

bool local_job_run(struct local_job *job, struct held_arrays *held, struct fault *fault) {
    uint64_t bytes = job->body_bytes ? job->body_bytes : job->setup.source->bytes;
    int threads = local_threads(&job->limits, &job->request, bytes);
    struct budget budget;
    budget_init(&budget, threads);
    team_init(&job->team, &budget, threads);
    job->team.pulse = abort_if_stopped;
    job->team.pulse_context = job;
    job->result.held = held;
    struct local_call call = {job, fault};
    team_run(&job->team, lead, &call);
    budget_destroy(&budget);
    return call.ok;
}

bool local_job_reads(const struct local_job *job, const char *path) {
    struct stat status;
    if (stat(path, &status) != 0) {
        return false;
    }
    bool reads = files_include(&job->files, &status);
    for (size_t f = 0; f < job->side.list.count; f++) {
        reads |= files_include(&job->side.files[f], &status);
    }
    return reads;
}

static bool check_unchanged(const struct local_job *job, struct fault *fault) {
    return digest_of(job) == job->digest ||
           FAIL(fault, FAULT_CONFLICT,
                "a trajectory takes its positions from the job's files, but they have changed "
                "since it read them; run the job again");
}

bool local_job_export(struct local_job *job, struct export_order order, FILE *file,
                      struct fault *fault) {
    struct run_setup setup = job->setup;
    setup.source = job->request.follow ? &job->files.source : setup.source;
    order.setup = &setup;
    order.may_go_on = may_go_on;
    order.context = job;
    if (order.count == 0) {
        order.results = &job->result;
        order.count = 1;
    }
    if (!export_reads_source(order.form)) {
        return export_write(&order, file, fault);
    }
    return ((setup.source && !setup.source->live) ||
            FAIL(fault, FAULT_CONFLICT,
                 "a trajectory takes its positions from the job's source, but frames that came "
                 "one by one were not kept; save the values alone as CSV")) &&
           check_unchanged(job, fault) && export_write(&order, file, fault) &&
           check_unchanged(job, fault);
}
