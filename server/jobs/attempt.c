#include "server/jobs/attempt.h"

#include "api/results/json.h"
#include "core/base/common.h"
#include "core/base/file.h"
#include "server/jobs/remote.h"
#include "server/log.h"

#include <fcntl.h>
#include <math.h>
#include <sys/mman.h>
#include <unistd.h>

/* Running values, checkpoints and snapshots are spaced to take at most about these shares of the
 * time. */
static const double VALUE_SHARE = 0.02, CHECKPOINT_SHARE = 0.04, SNAPSHOT_SHARE = 0.2;

static const double VALUE_SECONDS = 0.25, COSTLY_CHECKPOINT_SECONDS = 0.5;

/* A job whose source has been silent for so long is idle. */
static const double IDLE_SECONDS = 2;

void attempt_wake(struct attempt *attempt) {
    if (attempt->paused) {
        team_resume(&attempt->team);
        attempt->paused = false;
    }
}

/* The row tells whether a crash now would count against the job. If it cannot be written, one
 * crash is counted wrongly, which is no reason to fail the job. */
static void set_idle(struct attempt *attempt, bool is_idle) {
    struct job_status *status = &attempt->status;
    if (status->is_idle != is_idle) {
        status->is_idle = is_idle;
        attempt_record(attempt, &(struct fault){0});
    }
    if (status->waiting == WAIT_NONE || status->waiting == WAIT_FRAMES) {
        status->waiting = is_idle ? WAIT_FRAMES : WAIT_NONE;
    }
}

static void wake(struct wait_hooks *wait_hooks) {
    struct attempt *attempt = (struct attempt *)wait_hooks;
    attempt->quiet_since = NAN;
    set_idle(attempt, false);
    attempt_wake(attempt);
}

static bool idle(struct wait_hooks *wait_hooks, struct fault *fault) {
    struct attempt *attempt = (struct attempt *)wait_hooks;
    attempt->quiet_since = fmin(attempt->quiet_since, monotonic_seconds());
    if (monotonic_seconds() - attempt->quiet_since > IDLE_SECONDS) {
        set_idle(attempt, true);
        planner_step_aside(&attempt->planner);
    }
    bool ok = attempt_attend(attempt, fault);
    if (!attempt->paused) {
        team_pause(&attempt->team);
        attempt->paused = true;
    }
    return ok;
}

void attempt_init(struct attempt *attempt, struct service *service, struct job *job) {
    struct job_status status = queue_status(&service->queue, job);
    *attempt = (struct attempt){.wait_hooks = {idle, wake},
                                .service = service,
                                .job = job,
                                .status = status,
                                .folder = -1,
                                .saved_progress = status.progress,
                                .saved_value = status.value,
                                .began = monotonic_seconds(),
                                .quiet_since = NAN,
                                .seconds_before = job->notes.seconds};
    team_init(&attempt->team, &service->budget, service_threads(service, &job->request));
    warnings_init(&attempt->warnings);
}

bool attempt_has_accumulators(const struct attempt *attempt) {
    return attempt->remote ? attempt->remote->last.has_accumulators
                           : attempt->run && run_has_accumulators(attempt->run);
}

const struct estimate *attempt_estimate(const struct attempt *attempt) {
    return attempt->remote ? &attempt->remote->estimate : run_estimate(attempt->run);
}

const struct progress *attempt_progress(const struct attempt *attempt) {
    return attempt->remote ? &attempt->remote->last.progress : run_progress(attempt->run);
}

/* The ranks' writes do not pass through this process, so they are counted after each step. */
static bool step_ranks(struct attempt *attempt) {
    uint64_t before = disk_measure(attempt->folder, ".");
    if (!remote_step(attempt->remote, &attempt->fault)) {
        return false;
    }
    uint64_t after = disk_measure(attempt->folder, ".");
    return after <= before ||
           disk_count(attempt->service->state.disk, after - before, &attempt->fault);
}

bool attempt_step(struct attempt *attempt) {
    return attempt->remote ? step_ranks(attempt) : run_step(attempt->run, &attempt->fault);
}

double attempt_value(struct attempt *attempt) {
    return attempt->remote ? remote_value(attempt->remote) : run_value(attempt->run);
}

void attempt_close_run(struct attempt *attempt) {
    run_close(attempt->run);
    remote_close(attempt->remote);
    attempt->run = NULL;
    attempt->remote = NULL;
}

void attempt_begin_clocks(struct attempt *attempt) {
    attempt->saved_progress = attempt->value_progress = *attempt_progress(attempt);
    attempt->first_fraction = attempt->saved_progress.fraction;
    attempt->snapshot_progress.frames_done = -1;
    attempt->value_due = attempt->began + VALUE_SECONDS;
    attempt->checkpoint_due = monotonic_seconds() + attempt->service->settings->checkpoint_seconds;
}

static double seconds_so_far(const struct attempt *attempt) {
    return attempt->seconds_before + monotonic_seconds() - attempt->began;
}

const char *attempt_source_name(const struct attempt *attempt) {
    const struct request *request = &attempt->job->request;
    return request->path   ? request->path
           : request->name ? request->name
                           : attempt->inputs.files.name;
}

bool attempt_result(struct attempt *attempt, int arrays, struct result *result,
                    struct fault *fault) {
    *result = (struct result){NULL, arrays, fcntl(attempt->folder, F_DUPFD_CLOEXEC, 0)};
    struct result_facts facts = {.job = attempt->job->id.text,
                                 .request = &attempt->job->request,
                                 .source_name = attempt_source_name(attempt),
                                 .warnings = &attempt->warnings,
                                 .instructions = attempt->service->settings->instructions,
                                 .threads = attempt->team.threads,
                                 .seconds = seconds_so_far(attempt)};
    bool ok = ((arrays >= 0 && result->folder >= 0) || FAIL_ERRNO(fault, "keep the result")) &&
              (attempt->remote ? remote_result(attempt->remote, facts.seconds, result, fault)
                               : result_from_run(result, attempt->run, &facts, fault));
    if (!ok) {
        result_close(result);
    }
    return ok;
}

/* This keeps other jobs' accumulators from being dropped for a file that cannot fit. Those of a
 * short run are smaller than planned. */
static bool check_accumulators_fit(struct attempt *attempt, struct fault *fault) {
    struct disk *disk = attempt->service->state.disk;
    const char *what = "the accumulators";
    uint64_t bytes = run_estimate(attempt->run)->saved_bytes;
    return disk_check(disk, bytes, what, fault) ||
           (run_measure_saved(attempt->run, &bytes, fault) && disk_check(disk, bytes, what, fault));
}

static bool save_run(struct attempt *attempt, const char *about, bool durable,
                     struct fault *fault) {
    const struct state *state = &attempt->service->state;
    struct draft draft = NO_DRAFT;
    bool ok = check_accumulators_fit(attempt, fault) && draft_open(&draft, state, fault) &&
              run_save(attempt->run, draft.fd, about, fault) &&
              draft_place(&draft, state, attempt->folder, ACCUMULATORS_FILE, durable, fault);
    draft_close(&draft, state);
    return ok;
}

bool attempt_save(struct attempt *attempt, bool durable, struct fault *fault) {
    json_t *about =
        json_pack("{s:s, s:s, s:o}", "version", TRAJD_VERSION, "job", attempt->job->id.text,
                  "parameters", json_deep_copy(attempt->job->request.parameters));
    struct buffer text = {0};
    bool ok = json_append_line(&text, about, fault) && buffer_append(&text, "", 1, fault) &&
              (attempt->remote ? remote_save(attempt->remote, text.data, durable, fault)
                               : save_run(attempt, text.data, durable, fault));
    buffer_free(&text);
    json_decref(about);
    if (ok) {
        attempt->saved_progress = *attempt_progress(attempt);
        attempt->saved_value = attempt->status.value;
        attempt->job->notes.seconds = seconds_so_far(attempt);
        if (attempt->job->request.follow) {
            inputs_mark(&attempt->inputs, true, &attempt->job->notes);
        }
    }
    return ok;
}

bool attempt_record(struct attempt *attempt, struct fault *fault) {
    struct job_status status = attempt->status;
    status.progress = attempt->saved_progress;
    status.value = attempt->saved_value;
    status.eta_seconds = NAN;
    /* A job that is idle cannot be the cause of a crash, so this start is not held against it. */
    attempt->job->notes.failed_starts -= status.is_idle;
    bool ok = job_save(attempt->job, &status, NULL, false, &attempt->service->state, fault);
    attempt->job->notes.failed_starts += status.is_idle;
    return ok;
}

static bool has_moved(const struct attempt *attempt, const struct progress *since) {
    const struct progress *now = attempt_progress(attempt);
    return now->frames_done != since->frames_done || now->pass != since->pass;
}

/* Returns when the work that began at `began` may next be repeated. */
static double next_due(double began, double share, double least_pause) {
    double now = monotonic_seconds();
    return now + fmax(least_pause, (now - began) / share);
}

static void note_progress(struct attempt *attempt) {
    struct job_status *status = &attempt->status;
    status->progress = *attempt_progress(attempt);
    double elapsed = monotonic_seconds() - attempt->began, left = 1 - status->progress.fraction;
    double gained = status->progress.fraction - attempt->first_fraction;
    status->eta_seconds = gained > 0 && elapsed > 0.5 ? left * elapsed / gained
                                                      : left * attempt_estimate(attempt)->seconds;
}

static void update_value(struct attempt *attempt) {
    attempt_wake(attempt);
    double began = monotonic_seconds();
    attempt->status.value = attempt_value(attempt);
    attempt->value_progress = *attempt_progress(attempt);
    attempt->value_due = next_due(began, VALUE_SHARE, VALUE_SECONDS);
    if (attempt->live.source.live) {
        attempt->value_due = fmin(attempt->value_due, monotonic_seconds() + 1);
    }
}

static void give_snapshot(struct attempt *attempt) {
    struct queue *queue = &attempt->service->queue;
    double began = monotonic_seconds();
    struct fault fault = {0};
    if (!has_moved(attempt, &attempt->snapshot_progress) || began < attempt->snapshot_due) {
        queue_give_snapshot(queue, attempt->job, NULL, &fault);
        return;
    }
    attempt_wake(attempt);
    struct result result;
    attempt_result(attempt, memfd_create("arrays", MFD_CLOEXEC), &result, &fault);
    attempt->snapshot_progress = *attempt_progress(attempt);
    attempt->snapshot_due =
        monotonic_seconds() - began < 0.02 ? 0 : next_due(began, SNAPSHOT_SHARE, 0);
    queue_give_snapshot(queue, attempt->job, &result, &fault);
}

/* A job goes on without a checkpoint that does not fit, since its result may. */
static bool checkpoint(struct attempt *attempt, struct fault *fault) {
    attempt_wake(attempt);
    double began = monotonic_seconds(), interval = attempt->service->settings->checkpoint_seconds;
    bool saved = attempt_save(attempt, true, fault);
    if (!saved && fault->code != FAULT_NO_SPACE) {
        return false;
    }
    if (!saved && !attempt->lacks_checkpoint) {
        log_line("job %s goes on without a checkpoint: %s", attempt->job->id.text, fault->detail);
    }
    attempt->lacks_checkpoint = !saved;
    attempt->job->notes.failed_starts = saved ? 1 : attempt->job->notes.failed_starts;
    bool costly = monotonic_seconds() - began > COSTLY_CHECKPOINT_SECONDS;
    attempt->checkpoint_due = next_due(began, costly ? CHECKPOINT_SHARE : INFINITY, interval);
    return !saved || attempt_record(attempt, fault) || fault->code == FAULT_NO_SPACE;
}

bool attempt_attend(struct attempt *attempt, struct fault *fault) {
    bool can_report = attempt_has_accumulators(attempt);
    if (can_report) {
        note_progress(attempt);
    }
    bool under_way = can_report && !attempt_progress(attempt)->finished;
    if (under_way && monotonic_seconds() >= attempt->value_due &&
        has_moved(attempt, &attempt->value_progress)) {
        update_value(attempt);
    }
    struct worker_requests requests = queue_publish(&attempt->service->queue, attempt->job,
                                                    &attempt->status, &attempt->team, can_report);
    if (can_report && !under_way) {
        return true;
    }
    attempt->stopped = requests.stop;
    if (attempt->stopped) {
        return FAIL(fault, FAULT_CONFLICT, "the job was stopped");
    }
    if (can_report && requests.snapshot) {
        give_snapshot(attempt);
    }
    bool due = can_report && attempt->service->settings->checkpoint_seconds > 0 &&
               monotonic_seconds() >= attempt->checkpoint_due &&
               has_moved(attempt, &attempt->saved_progress);
    return !due || checkpoint(attempt, fault);
}
