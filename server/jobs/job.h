/* A job that has not ended, and its row in the database. Ended jobs live only as rows. */
#pragma once

#include "api/results/result.h"
#include "server/jobs/state.h"

enum job_state { JOB_QUEUED, JOB_RUNNING, JOB_SUCCEEDED, JOB_FAILED, JOB_CANCELLED, JOB_STATES };
extern const char *const job_state_names[JOB_STATES + 1];

/* What a job waits for. job_view.c has the words. */
enum job_wait {
    WAIT_NONE,
    WAIT_DAEMON,
    WAIT_QUICK_SLOT,
    WAIT_LONG_SLOT,
    WAIT_LIVE_SLOT,
    WAIT_THREAD,
    WAIT_MEMORY,
    WAIT_OLDER_JOB,
    WAIT_PLANNING_MEMORY,
    WAIT_SUSPECT,
    WAIT_PLAN,
    WAIT_DOWNLOAD,
    WAIT_FRAMES,
    WAIT_RANKS,
    WAIT_SILENT_RANK,
    JOB_WAITS
};

/* The part of a job that changes as it runs. An unknown number is NaN, and an unknown count -1. */
struct job_status {
    enum job_state state;
    struct progress progress;
    double value, eta_seconds;
    double started, ended;
    struct fault error; /* of a failed job */
    enum job_wait waiting;
    uint64_t memory_wanted; /* with WAIT_MEMORY */
    int silent_rank;        /* with WAIT_SILENT_RANK */
    bool is_idle;           /* its worker has had nothing to do for a while */
};

/* What the daemon stores about a job but does not show. */
struct job_notes {
    bool has_body;
    bool durable;          /* the client got a 202, so the job must survive a crash */
    int64_t failed_starts; /* starts since it last made progress or stopped cleanly */
    double seconds;        /* the time taken by earlier attempts */
    /* These identify the source that the checkpoint belongs to. */
    int64_t source_bytes, source_digest;
    int64_t fingerprint; /* the request's checksum, for a repeated Idempotency-Key */
};

/* A job that yields saves itself and queues again. A later reason overrides an earlier one. */
enum job_stop { STOP_NONE, STOP_YIELD, STOP_SHUTDOWN, STOP_CANCEL, STOP_DELETE };

/* The kind of slot that a job occupies while it has a thread. */
enum slot { SLOT_NONE, SLOT_QUICK, SLOT_LONG, SLOT_WAITING, SLOTS };

/* What the queue knows of a job that has read its first frame. */
struct job_plan {
    enum slot slot; /* SLOT_NONE until then */
    uint64_t memory;
    double seconds;
    bool is_short; /* by its estimate */

    bool can_take_passes;
    uint64_t whole_memory; /* with as few passes as --max-memory allows */
    uint64_t room_tried;   /* the memory that it last tried to fit by more passes */
};

struct job {
    struct id id;
    struct request request;
    double created;
    atomic_int references;
    atomic_bool body_is_whole;

    /* Only the thread that has claimed the job may use these two. */
    struct job_notes notes;
    int pipe; /* the pipe that a streamed body comes through, or -1 */

    /* The queue's lock guards the rest. */
    pthread_cond_t changed;
    struct job *next;
    struct job_status status;
    bool claimed;   /* by a worker, or by a thread that is ending it */
    bool suspect;   /* it may have crashed the daemon */
    enum slot slot; /* the slot that it holds now */
    double slot_since;
    struct job_plan plan;
    uint64_t memory_held;
    uint64_t planned_disk; /* the bytes that its result is expected to grow by, from the start */
    struct team *team;     /* set while the team may be aborted */
    enum job_stop stop;
    double stop_asked;

    bool can_report; /* its worker has accumulators */
    bool snapshot_wanted;
    uint64_t snapshots; /* how many were made or refused so far */
    struct result snapshot;
    struct fault snapshot_fault;
};

/* Takes over the request, even on failure. */
struct job *job_new(struct request *request, struct fault *fault);

/* Makes a queued job from a row that has `job` and `notes`. */
struct job *job_from_row(const json_t *row, struct fault *fault);

struct job *job_hold(struct job *job);
void job_release(struct job *job);

static inline bool job_has_ended(const struct job_status *status) {
    return status->state >= JOB_SUCCEEDED;
}

/* Says whether the job's body is read once and not kept. */
static inline bool job_is_streamed(const struct job *job) {
    return job->notes.has_body && !job->request.store;
}

/* Adds the job's row. `key` is its Idempotency-Key, or NULL. */
bool job_insert(const struct job *job, const struct state *state, const char *key,
                struct fault *fault);

/* Updates the job's row. `result` is the tree of an ended job's result, or NULL. */
bool job_save(const struct job *job, const struct job_status *status, const json_t *result,
              bool durable, const struct state *state, struct fault *fault);
