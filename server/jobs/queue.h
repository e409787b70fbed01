/* The jobs that have not ended, and which of them run.
 *
 * Each running job has a thread, and all share one budget of compute threads (core/base/team.h), so
 * the queue does not count cores. It counts memory, and keeps apart three kinds of slot so that no
 * kind can crowd out another. A new job first gets a quick slot, to read one frame and plan. Then
 * it asks to be admitted; if it cannot be yet, it gives its thread back and waits with its plan. */
#pragma once

#include "server/jobs/job.h"

struct queue;
typedef void queue_worker(void *context, struct job *job);

struct queue_counts {
    int64_t queued, running;
    int64_t ended[JOB_STATES]; /* since the start */
    uint64_t memory_held;
};

struct queue {
    pthread_mutex_t lock;
    struct job *first; /* the oldest */
    queue_worker *work;
    void *context;
    int slots_free[SLOTS], threads;
    uint64_t max_memory;
    struct queue_counts counts;
    bool open;
};

void queue_init(struct queue *queue, int threads, uint64_t max_memory, queue_worker *work,
                void *context);

/* Jobs start only once it is open. */
void queue_open(struct queue *queue);

/* Asks every worker to stop, and waits for them until the monotonic `deadline`. False if some are
 * left. */
bool queue_close(struct queue *queue, double deadline);
void queue_destroy(struct queue *queue);

/* Holds the job until it has ended. */
void queue_add(struct queue *queue, struct job *job);

/* A held job, or NULL. */
struct job *queue_find(struct queue *queue, const char *id);

/* Fails with a conflict if a job needs this upload, or this other job's accumulators. */
bool queue_check_unused(struct queue *queue, const char *id, struct fault *fault);

/* A held job that has failed but has no row that says so, or NULL. */
struct job *queue_find_unsaved(struct queue *queue);

struct queue_counts queue_count(struct queue *queue);
struct job_status queue_status(struct queue *queue, const struct job *job);

/* Whether it has ended, after at most `seconds`. */
bool queue_await(struct queue *queue, struct job *job, double seconds);

/* Asks the job's worker to stop. True if there is none: then the caller has claimed the job, and
 * must end it. */
bool queue_stop(struct queue *queue, struct job *job, enum job_stop why);

/* To be called every second or so. Aborts the workers that were asked to stop long ago and are
 * still within one step. */
void queue_tend(struct queue *queue);

/* The result so far, from the job's worker. With FAULT_NONE, the job has ended meanwhile. */
bool queue_snapshot(struct queue *queue, struct job *job, struct result *result,
                    struct fault *fault);

/* Memory for work that is no job. */
bool queue_take_memory(struct queue *queue, uint64_t bytes);
void queue_give_memory(struct queue *queue, uint64_t bytes);

/* The rest is for whoever has claimed the job. */

/* Whether the job may run now, with this estimate. */
bool queue_admit(struct queue *queue, struct job *job, const struct estimate *estimate, bool live);

/* What the worker is asked to do. */
struct worker_requests {
    enum job_stop stop;
    bool snapshot;
};

/* Shows the status. `team` may be aborted until the next call, and may be NULL. */
struct worker_requests queue_publish(struct queue *queue, struct job *job,
                                     const struct job_status *status, struct team *team,
                                     bool can_report);

/* Takes the result, which is NO_RESULT where `fault` says why there is none. With NULL, the one
 * before still serves. */
void queue_give_snapshot(struct queue *queue, struct job *job, struct result *result,
                         const struct fault *fault);

/* Gives up the claim. An ended job leaves the queue if it is `saved`. A job that was to be
 * cancelled or deleted may only leave as ended: otherwise this is false, and the claim holds. */
bool queue_leave(struct queue *queue, struct job *job, const struct job_status *status, bool saved);
