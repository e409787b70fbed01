#include "server/jobs/ending.h"

#include "core/base/file.h"
#include "server/jobs/spare.h"
#include "server/jobs/uploads.h"
#include "server/log.h"

#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

static bool sync_result_file(void *folder, const char *name) {
    if (strcmp(name, BODY_FILE) == 0 || strcmp(name, ACCUMULATORS_FILE) == 0) {
        return true;
    }
    int fd = openat(*(int *)folder, name, O_RDONLY | O_CLOEXEC);
    bool ok = fd >= 0 &&
              (lseek(fd, 0, SEEK_END) == 0 || (fdatasync(fd) == 0 && fsync(*(int *)folder) == 0));
    file_close_if_open(&fd);
    return ok;
}

/* Arrays and spools have no checksum, so they reach the disk before the row that names them. */
static json_t *keep_result(struct attempt *attempt, struct fault *fault) {
    const struct state *state = &attempt->service->state;
    struct draft draft = NO_DRAFT;
    struct result result = NO_RESULT;
    bool ok = draft_open(&draft, state, fault) &&
              attempt_result(attempt, fcntl(draft.fd, F_DUPFD_CLOEXEC, 0), &result, fault) &&
              draft_place(&draft, state, attempt->folder, ARRAYS_FILE, false, fault) &&
              (folder_each(attempt->folder, sync_result_file, &attempt->folder) ||
               FAIL_ERRNO(fault, "write the result"));
    json_t *tree = ok ? json_incref(result.tree) : NULL;
    result_close(&result);
    draft_close(&draft, state);
    return tree;
}

static bool remove_accumulators(struct attempt *attempt) {
    return disk_remove(attempt->service->state.disk, attempt->folder, ACCUMULATORS_FILE) > 0;
}

static void warn_of_lost_accumulators(struct attempt *attempt, const struct fault *fault) {
    warn(&attempt->warnings, "accumulators_lost", "this job cannot be continued or merged: %.300s",
         fault->detail);
}

/* The result matters more than the accumulators, so a failure to save them is only a warning. */
static void keep_final_accumulators(struct attempt *attempt) {
    struct fault fault;
    bool whole = attempt_estimate(attempt)->passes == 1;
    if (whole && attempt_save(attempt, false, &fault)) {
        return;
    }
    /* They may fit where the last checkpoint was. */
    if (remove_accumulators(attempt) && whole && attempt_save(attempt, false, &fault)) {
        return;
    }
    if (whole) {
        warn_of_lost_accumulators(attempt, &fault);
    }
}

static json_t *keep_success(struct attempt *attempt) {
    const struct request *request = &attempt->job->request;
    struct fault *fault = &attempt->status.error;
    if (!request->follow && !inputs_match_mark(&attempt->inputs, false, &attempt->job->notes)) {
        warn(&attempt->warnings, "source_changed",
             "the source changed while it was read; frames added after the start may be missing");
    }
    attempt->status.value = attempt_value(attempt);
    keep_final_accumulators(attempt);
    json_t *tree = keep_result(attempt, fault);
    if (!tree && fault->code == FAULT_NO_SPACE &&
        disk_measure(attempt->folder, ACCUMULATORS_FILE) >= LARGE_ACCUMULATOR_BYTES) {
        remove_accumulators(attempt);
        warn_of_lost_accumulators(attempt, fault);
        tree = keep_result(attempt, fault);
    }
    attempt->status.state = tree ? JOB_SUCCEEDED : JOB_FAILED;
    attempt->status.progress = *attempt_progress(attempt);
    return tree;
}

/* A stream cannot be read again, so if it is cut off, the frames so far make the job's result. */
static enum job_state state_after_interruption(struct attempt *attempt) {
    const struct request *request = &attempt->job->request;
    bool cut_off = (attempt->live.broke && !request->store) ||
                   (attempt->stopped == STOP_SHUTDOWN && job_is_streamed(attempt->job));
    if (cut_off) {
        warn(&attempt->warnings, "stream_broken",
             "the stream was cut off after %" PRId64 " frames; send the rest with continue_from",
             attempt->status.progress.frames_done);
    }
    return cut_off || attempt->stopped >= STOP_CANCEL ? JOB_CANCELLED
           : attempt->stopped != STOP_NONE            ? JOB_QUEUED
                                                      : JOB_FAILED;
}

json_t *ending_keep(struct attempt *attempt, bool ok) {
    struct job_status *status = &attempt->status;
    bool can_report = attempt_has_accumulators(attempt);
    /* From here on, only the daemon's exit cuts the work short. */
    struct worker_requests requests =
        queue_publish(&attempt->service->queue, attempt->job, status, NULL, can_report);
    attempt->stopped = team_aborted(&attempt->team) ? requests.stop : attempt->stopped;
    if (ok && !team_aborted(&attempt->team)) {
        return keep_success(attempt);
    }
    status->error = attempt->fault;
    status->state = state_after_interruption(attempt);
    json_t *tree = NULL;
    if (can_report && attempt->stopped != STOP_DELETE) {
        struct fault fault;
        status->value = attempt_value(attempt);
        if (!attempt_save(attempt, true, &fault) && status->state == JOB_CANCELLED) {
            status->state = JOB_FAILED;
            status->error = fault;
        }
        tree = status->state == JOB_CANCELLED ? keep_result(attempt, &fault) : NULL;
    }
    if (status->state != JOB_FAILED) {
        status->progress = attempt->saved_progress;
        status->value = attempt->saved_value;
    }
    return tree;
}

/* Rows with no checkpoint are of no use. A job that has filled the disk also gives up its
 * checkpoint, if it can read its source again. */
void ending_tidy(struct attempt *attempt) {
    struct job_status *status = &attempt->status;
    struct disk *disk = attempt->service->state.disk;
    if (status->state != JOB_FAILED) {
        return;
    }
    uint64_t saved = disk_measure(attempt->folder, ACCUMULATORS_FILE);
    uint64_t rows = spare_work_files(attempt->folder, NULL) - saved;
    bool filled_disk = status->error.code == FAULT_NO_SPACE && !job_is_streamed(attempt->job) &&
                       disk_is_large_share(disk, rows);
    if (saved == 0 || filled_disk) {
        spare_work_files(attempt->folder, disk);
    }
    if (filled_disk) {
        fault_set(&status->error, FAULT_NO_SPACE, NULL, 0,
                  "%.450s. The %s that the job had written are removed, so a resume begins again",
                  status->error.detail, describe_size((double)rows).text);
    }
}

static bool save_ended(struct service *service, struct job *job, struct job_status *status,
                       const json_t *result) {
    struct fault fault;
    /* Any other job runs again if a power cut loses this row. */
    bool durable = job_is_streamed(job) || status->state == JOB_CANCELLED;
    if (job_save(job, status, result, durable, &service->state, &fault)) {
        return true;
    }
    if (status->state != JOB_FAILED) {
        status->state = JOB_FAILED;
        status->error = fault;
    }
    return job_save(job, status, NULL, durable, &service->state, &fault);
}

void ending_publish(struct service *service, struct job *job, struct job_status status,
                    const json_t *result) {
    struct fault unused;
    status.waiting = WAIT_NONE;
    status.eta_seconds = status.state == JOB_SUCCEEDED ? 0 : NAN;
    job->notes.failed_starts = job_has_ended(&status) ? 0 : job->notes.failed_starts;
    if (!job_has_ended(&status)) {
        job_save(job, &status, NULL, false, &service->state, &unused);
        if (queue_leave(&service->queue, job, &status, true)) {
            return;
        }
        status.state = JOB_CANCELLED;
    }
    status.ended = wall_seconds();
    uploads_touch(service, &job->request);
    bool saved = save_ended(service, job, &status, result);
    queue_leave(&service->queue, job, &status, saved);
    bool failed = status.state == JOB_FAILED;
    log_line("job %s %s%s%s", job->id.text, job_state_names[status.state], failed ? ": " : "",
             failed ? status.error.detail : "");
    if (job->request.callback) {
        callbacks_wake(&service->callbacks);
    }
}

bool ending_save_unsaved(struct service *service, struct fault *fault) {
    bool ok = true;
    pthread_mutex_lock(&service->changing);
    for (struct job *job; ok && (job = queue_find_unsaved(&service->queue)); job_release(job)) {
        struct job_status status = queue_status(&service->queue, job);
        ok = job_save(job, &status, NULL, false, &service->state, fault) &&
             queue_leave(&service->queue, job, &status, true);
    }
    pthread_mutex_unlock(&service->changing);
    return ok;
}
