/* A job that has not ended, and its row in the database. Ended jobs live only as rows. */
#pragma once

#include "api/results/result.h"
#include "server/jobs/state.h"

enum job_state { JOB_QUEUED, JOB_RUNNING, JOB_SUCCEEDED, JOB_FAILED, JOB_CANCELLED, JOB_STATES };
extern const char *const job_state_names[JOB_STATES + 1];

/* What users see change. NaN, and -1 for a count, is not known. */
struct job_status {
    enum job_state state;
    struct progress progress;
    double value, eta_seconds;
    double started, ended;
    struct fault error; /* of a failed job */
};

/* What the daemon must remember beside that. */
struct job_notes {
    bool has_body;
    bool durable;          /* someone was promised that it will run, and is not waiting for it */
    int64_t failed_starts; /* starts since it last made progress or stopped in order */
    double seconds;        /* of the runs before this one */
    /* Tell the source that the checkpoint belongs to from any other. */
    int64_t source_bytes, source_digest;
    int64_t fingerprint; /* of the request, to compare when its Idempotency-Key comes again */
};

enum job_stop { STOP_NONE, STOP_SHUTDOWN, STOP_CANCEL, STOP_DELETE };

/* What a job counts against while it has a thread. */
enum slot { SLOT_NONE, SLOT_QUICK, SLOT_LONG, SLOT_WAITING, SLOTS };

struct job {
    struct id id;
    struct request request;
    double created;
    atomic_int references;
    atomic_bool body_is_whole;

    /* The worker's, and with no worker, of whoever has claimed the job. */
    struct job_notes notes;
    int pipe; /* that a streamed body comes through; else -1 */

    /* The rest is under the queue's lock. */
    pthread_cond_t changed;
    struct job *next;
    struct job_status status;
    bool claimed;   /* by a worker, or by a thread that is ending it */
    bool suspect;   /* it may be what brought the daemon down */
    enum slot slot; /* that it holds */
    enum slot planned_slot;
    uint64_t planned_memory, memory_held;
    struct team *team; /* while it may be aborted */
    enum job_stop stop;
    double stop_asked;

    bool can_report; /* its worker has accumulators */
    bool snapshot_wanted;
    uint64_t snapshots; /* made or refused so far */
    struct result snapshot;
    struct fault snapshot_fault;
};

/* Takes the request, also on failure. */
struct job *job_new(struct request *request, struct fault *fault);

/* From a row with `job` and `notes`, as a queued job. */
struct job *job_from_row(const json_t *row, struct fault *fault);

struct job *job_hold(struct job *job);
void job_release(struct job *job);

static inline bool job_has_ended(const struct job_status *status) {
    return status->state >= JOB_SUCCEEDED;
}

/* Whether its source passes by once and is not kept. */
static inline bool job_is_streamed(const struct job *job) {
    return job->notes.has_body && !job->request.store;
}

/* The job as the API shows it. */
json_t *job_view(const struct job *job, const struct job_status *status);

/* `key` may be NULL. */
bool job_insert(const struct job *job, const struct state *state, const char *key,
                struct fault *fault);

/* `result` is the tree of an ended job's result, or NULL. */
bool job_save(const struct job *job, const struct job_status *status, const json_t *result,
              bool durable, const struct state *state, struct fault *fault);
