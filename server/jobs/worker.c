#include "server/jobs/worker.h"

#include "core/base/common.h"
#include "core/base/file.h"
#include "server/jobs/ending.h"
#include "server/jobs/remote.h"
#include "server/jobs/spare.h"
#include "server/log.h"
#include "server/sources/download.h"

#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { DOWNLOAD_PIECE_BYTES = 1 << 20, SLOWEST_DOWNLOAD_BYTES_A_SECOND = 1024 };

/* A job takes at most this many times its passes to get by other jobs. */
enum { MAX_PASS_FACTOR = 8 };

struct job_work {
    struct attempt attempt;
    bool must_wait; /* the job must wait for memory or a slot */
    json_t *result;
    struct warnings planning; /* dropped when ranks take over, since they warn again */
};

static bool has_file(const struct attempt *attempt, const char *name) {
    return faccessat(attempt->folder, name, F_OK, 0) == 0;
}

static bool show_running(struct attempt *attempt, enum job_wait waiting) {
    attempt->status.waiting = waiting;
    attempt->status.state = JOB_RUNNING;
    attempt->status.started = fmin(attempt->status.started, wall_seconds());
    return attempt_attend(attempt, &attempt->fault);
}

static struct live live_of(struct attempt *attempt) {
    const struct request *request = &attempt->job->request;
    return (struct live){.wait_hooks = &attempt->wait_hooks,
                         .name = request->path ? request->path : request->name,
                         .idle_seconds = request->idle_seconds,
                         .pipe = attempt->job->pipe,
                         .pipe_is_whole = &attempt->job->body_is_whole,
                         .growing = &attempt->inputs.files,
                         .url = request->url,
                         .allowed_hosts = attempt->service->settings->allowed_urls};
}

static bool download_once(struct attempt *attempt, bool *changed) {
    const struct settings *settings = attempt->service->settings;
    const struct state *state = &attempt->service->state;
    struct fault *fault = &attempt->fault;
    struct live live = live_of(attempt);
    live.idle_seconds = fmin(live.idle_seconds, (double)settings->idle_seconds);
    live.min_bytes_a_second = SLOWEST_DOWNLOAD_BYTES_A_SECOND;
    struct stream *stream = download_open(&live, fault);
    struct buffer piece = {0};
    struct draft draft = NO_DRAFT;
    bool ok = stream && buffer_reserve(&piece, DOWNLOAD_PIECE_BYTES, fault) &&
              draft_open(&draft, state, fault);
    for (size_t count = 1; ok && count > 0;) {
        /* `idle` gives up the compute thread during the write, and notices a cancel. */
        ok = stream->read(stream, piece.data, DOWNLOAD_PIECE_BYTES, &count, fault) &&
             attempt->wait_hooks.idle(&attempt->wait_hooks, fault) &&
             draft_append(&draft, piece.data, count, settings->max_upload, fault);
    }
    ok = ok && draft_place(&draft, state, attempt->folder, BODY_FILE, true, fault);
    attempt->status.waiting = WAIT_NONE;
    attempt->wait_hooks.wake(&attempt->wait_hooks);
    draft_close(&draft, state);
    buffer_free(&piece);
    if (stream) {
        stream->close(stream);
    }
    *changed = live.changed;
    return ok;
}

/* Nothing has been analysed yet, so a file that changes midway is simply fetched anew. */
static bool download(struct attempt *attempt) {
    enum { MAX_VERSIONS = 3 };
    bool ok = false, changed = true;
    for (int version = 0; !ok && changed && version < MAX_VERSIONS; version++) {
        ok = download_once(attempt, &changed);
    }
    return ok;
}

static void forget_progress(struct attempt *attempt) {
    spare_work_files(attempt->folder, attempt->service->state.disk);
    attempt->status.progress = attempt->saved_progress = (struct progress){.frames_total = -1};
    attempt->status.value = attempt->saved_value = NAN;
    attempt->seconds_before = attempt->job->notes.seconds = 0;
}

/* The checkpoint is removed only once the new run is admitted, so the warning cannot be lost. */
static void warn_of_restart(struct attempt *attempt, const char *code, const char *why) {
    warnings_destroy(&attempt->warnings);
    warnings_init(&attempt->warnings);
    warn(&attempt->warnings, code, "the job began again from its first frame: %.300s", why);
    log_line("job %s begins again: %s", attempt->job->id.text, why);
}

static bool try_admission(struct job_work *work, bool is_fresh, bool has_more_passes) {
    struct attempt *attempt = &work->attempt;
    const struct estimate *estimate = run_estimate(attempt->run);
    bool is_live = attempt->live.source.live, has_ranks = attempt->job->request.ranks > 1;
    /* Ranks have memory of their own, and may wait long in a scheduler's queue. */
    struct admission admission = {
        has_ranks ? &(const struct estimate){.seconds = INFINITY} : estimate, is_live,
        is_fresh && !is_live && !has_ranks && estimate->saved_bytes > 0, has_more_passes};
    return queue_admit(&attempt->service->queue, attempt->job, admission, &attempt->status);
}

/* Opens the run again with the memory that lasting jobs leave, and says whether it is admitted. */
static bool try_more_passes(struct job_work *work, struct run_setup setup) {
    struct attempt *attempt = &work->attempt;
    int64_t before = run_estimate(attempt->run)->passes;
    setup.max_memory = queue_room_for_passes(&attempt->service->queue, attempt->job);
    if (setup.max_memory == 0) {
        return false;
    }
    attempt_close_run(attempt);
    attempt->run = run_open(&setup, &(struct fault){0});
    int64_t passes = attempt->run ? run_estimate(attempt->run)->passes : 0;
    bool admitted =
        passes > before && passes <= MAX_PASS_FACTOR * before && try_admission(work, true, true);
    if (admitted && before == 1) {
        warn(&attempt->warnings, "more_passes",
             "other jobs held the memory for one pass, so this job took %d; the numbers are the "
             "same, but it cannot be continued or merged",
             (int)passes);
    }
    return admitted;
}

static bool admit(struct job_work *work, const struct run_setup *setup) {
    struct attempt *attempt = &work->attempt;
    bool is_fresh = setup->origin == RUN_FRESH;
    bool ok = try_admission(work, is_fresh, false) || try_more_passes(work, *setup);
    attempt->status.state = ok ? attempt->status.state : JOB_QUEUED;
    /* The job of a stream waits here, and any other in the queue. */
    work->must_wait = !ok && attempt->job->request.store;
    while (!ok && !work->must_wait &&
           attempt->wait_hooks.idle(&attempt->wait_hooks, &attempt->fault)) {
        poll(NULL, 0, LIVE_WAIT_MILLISECONDS);
        ok = try_admission(work, is_fresh, false);
    }
    attempt->wait_hooks.wake(&attempt->wait_hooks);
    return ok && show_running(attempt, WAIT_NONE);
}

static bool waits_to_plan(void *context) {
    struct attempt *attempt = context;
    enum job_wait before = attempt->status.waiting;
    attempt->status.waiting = WAIT_PLANNING_MEMORY;
    bool ok = attempt_attend(attempt, &attempt->fault);
    attempt->status.waiting = before;
    return ok;
}

/* `bytes` is what the job has yet to write. What running jobs have yet to write is not free. */
static bool check_disk(struct attempt *attempt, double bytes) {
    struct service *service = attempt->service;
    uint64_t own = (uint64_t)fmin(bytes, 0x1p60);
    uint64_t others = queue_promise_disk(&service->queue, attempt->job, own);
    return own == 0 ||
           disk_check(service->state.disk, own + others,
                      others ? "this job's result and those of running jobs" : "this job's result",
                      &attempt->fault);
}

static bool check_planned_disk(struct attempt *attempt) {
    const struct estimate *estimate = run_estimate(attempt->run);
    return check_disk(attempt, estimate->disk_is_rough ? 0 : estimate->disk);
}

/* Where the plan could only guess, the first frame shows what a frame takes. Later ones may take
 * less, so only a job that is well over the room is refused. */
static bool take_first_step(struct attempt *attempt) {
    static const double SURE_SHARE = 0.8;
    const struct estimate *estimate = attempt_estimate(attempt);
    if (!estimate->disk_is_rough || estimate->frames <= 0) {
        return true;
    }
    double before = (double)spare_work_files(attempt->folder, NULL);
    if (!attempt_step(attempt)) {
        return false;
    }
    double written = (double)spare_work_files(attempt->folder, NULL) - before;
    double frames = fmax(1, (double)attempt_progress(attempt)->frames_done);
    double left = fmax(0, (double)estimate->frames - frames);
    bool fits = check_disk(attempt, SURE_SHARE * fmax(0, written) / frames * left);
    if (!fits) {
        /* With no checkpoint, a resume is judged in the same way. */
        attempt_close_run(attempt);
    }
    return fits;
}

/* A run that is not admitted is closed before the next large one may plan. */
static bool plan_and_admit(struct job_work *work, const struct run_setup *setup) {
    struct attempt *attempt = &work->attempt;
    attempt->planner = (struct planner){.gate = &attempt->service->planning,
                                        .team = &attempt->team,
                                        .is_patient = waits_to_plan,
                                        .context = attempt};
    planner_begin(&attempt->planner);
    attempt->run = run_open(setup, &attempt->fault);
    bool ok = attempt->run && check_planned_disk(attempt) && admit(work, setup);
    if (!ok) {
        attempt_close_run(attempt);
    }
    planner_end(&attempt->planner);
    return ok;
}

static bool start_run(struct job_work *work, bool resuming) {
    struct attempt *attempt = &work->attempt;
    struct job *job = attempt->job;
    const struct request *request = &job->request;
    struct fault *fault = &attempt->fault;
    if (!(resuming ? inputs_add_stored(&attempt->inputs, attempt->service, job->id.text, fault)
                   : inputs_add_parts(&attempt->inputs, attempt->service, request, fault))) {
        return false;
    }
    struct run_setup setup = inputs_setup(&attempt->inputs, attempt->service, request,
                                          &attempt->team, &attempt->warnings);
    setup.folder = attempt->folder;
    if (resuming) {
        /* The same descriptor tells the spools that they are already in place. */
        file_close_if_open(&attempt->inputs.stored[0].folder);
        attempt->own = (struct stored){attempt->inputs.stored[0].fd, attempt->folder};
        setup.stored = &attempt->own;
        setup.origin = RUN_RESUME;
    }
    if (request->follow || !request->store) {
        attempt->live = live_of(attempt);
        setup.source = live_source(&attempt->live, request->follow ? live_open_growing
                                                   : request->url  ? download_open
                                                                   : live_open_pipe);
    }
    setup.warnings = setup.peers ? &work->planning : setup.warnings;
    if (!plan_and_admit(work, &setup)) {
        return false;
    }
    if (!resuming) {
        forget_progress(attempt);
        inputs_mark(&attempt->inputs, request->follow, &job->notes);
    }
    return attempt_record(attempt, fault) &&
           (setup.peers ? remote_start(attempt, resuming, fault) : run_start(attempt->run, fault));
}

static bool open_inputs(struct attempt *attempt) {
    const struct job *job = attempt->job;
    attempt_close_run(attempt);
    inputs_close(&attempt->inputs);
    return inputs_open(&attempt->inputs, attempt->service, &job->request, job->id.text,
                       &attempt->fault);
}

/* Says whether the checkpoint may be why the job could not resume, rather than the daemon's limits
 * or its launcher. */
static bool may_be_damage(const struct job_work *work) {
    enum fault_code code = work->attempt.fault.code;
    return !work->must_wait && !work->attempt.stopped && !work->attempt.team.aborted &&
           (code == FAULT_CONFLICT || (code == FAULT_INTERNAL && !work->attempt.remote));
}

static bool start_or_resume(struct job_work *work) {
    struct attempt *attempt = &work->attempt;
    const struct job *job = attempt->job;
    const struct request *request = &job->request;
    if (!open_inputs(attempt)) {
        return false;
    }
    if (job->notes.has_body && request->store &&
        job->notes.source_bytes != (int64_t)attempt->inputs.files.source.bytes) {
        return FAIL(&attempt->fault, FAULT_CONFLICT,
                    "the stored body is no longer whole; send it again");
    }
    if (!has_file(attempt, ACCUMULATORS_FILE)) {
        return start_run(work, false);
    }
    if (!request->store) {
        warn_of_restart(attempt, "source_changed", "a url that is not stored may have changed");
    } else if (!inputs_match_mark(&attempt->inputs, request->follow, &job->notes)) {
        warn_of_restart(attempt, "source_changed", "the source changed after the last checkpoint");
    } else if (start_run(work, true)) {
        return true;
    } else if (may_be_damage(work)) {
        warn_of_restart(attempt, "checkpoint_damaged", attempt->fault.detail);
    } else {
        return false;
    }
    return open_inputs(attempt) && start_run(work, false);
}

static void warn_of_partial_parts(struct attempt *attempt) {
    struct text_list parts = request_parts(&attempt->job->request);
    for (size_t p = 0; p < parts.count; p++) {
        struct fault unused;
        json_t *row = state_row(&attempt->service->state,
                                "SELECT id FROM jobs WHERE id = ? AND state != 'succeeded'",
                                parts.items[p], "job", &unused);
        if (row) {
            warn(
                &attempt->warnings, "partial_part",
                "the job %s did not reach the end of its source, so frames may be missing after it",
                parts.items[p]);
        }
        json_decref(row);
    }
}

static bool run_to_end(struct job_work *work) {
    struct attempt *attempt = &work->attempt;
    struct job *job = attempt->job;
    const struct request *request = &job->request;
    attempt->folder = state_job_folder(&attempt->service->state, job->id.text, &attempt->fault);
    job->notes.failed_starts++;
    bool must_download = request->url && request->store && !has_file(attempt, BODY_FILE);
    bool may_wait = must_download || request->follow || !request->store;
    if (attempt->folder < 0 || !attempt_record(attempt, &attempt->fault) ||
        !(may_wait ? show_running(attempt, must_download ? WAIT_DOWNLOAD : WAIT_NONE)
                   : attempt_attend(attempt, &attempt->fault)) ||
        (must_download && !download(attempt)) || !start_or_resume(work)) {
        return false;
    }
    warn_of_partial_parts(attempt);
    attempt_begin_clocks(attempt);
    bool ok = attempt_attend(attempt, &attempt->fault) && take_first_step(attempt);
    while (ok && !attempt_progress(attempt)->finished) {
        ok = attempt_step(attempt) && attempt_attend(attempt, &attempt->fault);
    }
    return ok;
}

static void lead(void *context) {
    struct job_work *work = context;
    struct attempt *attempt = &work->attempt;
    bool ok = run_to_end(work);
    attempt_wake(attempt);
    if (!work->must_wait) {
        work->result = ending_keep(attempt, ok);
    }
    attempt_close_run(attempt);
}

void worker_run(void *service, struct job *job) {
    struct job_work work = {0};
    struct attempt *attempt = &work.attempt;
    attempt_init(attempt, service, job);
    warnings_init(&work.planning);
    team_run(&attempt->team, lead, &work);
    warnings_destroy(&work.planning);
    inputs_close(&attempt->inputs);
    ending_tidy(attempt);
    job->notes.failed_starts--;
    int accumulators = openat(attempt->folder, ACCUMULATORS_FILE, O_RDONLY | O_CLOEXEC);
    ending_publish(service, job, attempt->status, work.result);
    /* No one waits for this sync: if a power cut comes first, the checksum shows the damage. */
    if (accumulators >= 0) {
        fdatasync(accumulators);
    }
    file_close_if_open(&accumulators);
    file_close_if_open(&attempt->folder);
    json_decref(work.result);
    warnings_destroy(&attempt->warnings);
}
