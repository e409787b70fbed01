/* The jobs that have not ended, and which of them run.
 *
 * Each running job has a thread, and all share one budget of compute threads (core/base/team.h), so
 * the queue does not count cores. It counts memory, and keeps apart three kinds of slot so that no
 * kind can crowd out another. A new job first gets a quick slot, to read one frame and plan. Then
 * it asks to be admitted; if it cannot be yet, it gives its thread back and waits with its plan.
 * schedule.h has the rules. */
#pragma once

#include "server/jobs/job.h"

enum { LONG_SLOTS = 4, WAITING_SLOTS = 64 };

struct queue;
typedef void queue_worker(void *context, struct job *job);

struct queue_counts {
    int64_t queued, running;
    int64_t ended[JOB_STATES]; /* since the daemon started */
    uint64_t memory_held;
};

struct queue {
    pthread_mutex_t lock;
    struct job *first; /* the oldest */
    queue_worker *work;
    void *context;
    int slots_free[SLOTS]; /* negative while overdue jobs run beside the long ones */
    int threads, max_threads;
    bool lacks_threads; /* none was to spare since the last queue_tend */
    uint64_t max_memory;
    struct queue_counts counts;
    bool open;
};

void queue_init(struct queue *queue, int threads, uint64_t max_memory, queue_worker *work,
                void *context);

/* No job starts before this is called. */
void queue_open(struct queue *queue);

/* Asks every worker to stop, and waits for them until the monotonic `deadline`. Returns false if
 * some are still running. */
bool queue_close(struct queue *queue, double deadline);
void queue_destroy(struct queue *queue);

/* The queue keeps a reference to the job until it has ended. */
void queue_add(struct queue *queue, struct job *job);

/* Returns a reference to the job, which the caller releases, or NULL. */
struct job *queue_find(struct queue *queue, const char *id);

/* Fails with a conflict if a job needs this upload, or this other job's accumulators. */
bool queue_check_unused(struct queue *queue, const char *id, struct fault *fault);

/* Returns a reference to a failed job whose failure is not yet in its row, or NULL. */
struct job *queue_find_unsaved(struct queue *queue);

struct queue_counts queue_count(struct queue *queue);
struct job_status queue_status(struct queue *queue, const struct job *job);

/* Waits at most `seconds`, and says whether the job has ended. */
bool queue_await(struct queue *queue, struct job *job, double seconds);

/* Asks the job's worker to stop. Returns true if there is no worker; the caller has then claimed
 * the job, and must end it. */
bool queue_stop(struct queue *queue, struct job *job, enum job_stop why);

/* Aborts the workers that were asked to stop long ago and are still within one step, and judges
 * jobs by the time that they have taken. Call it about once a second. */
void queue_tend(struct queue *queue);

/* Gets the result so far from the job's worker. It fails with FAULT_NONE if the job has ended
 * meanwhile. */
bool queue_snapshot(struct queue *queue, struct job *job, struct result *result,
                    struct fault *fault);

/* Fails with queue_full unless a job with a live source could start now. */
bool queue_check_live_slot(struct queue *queue, struct fault *fault);

/* These reserve and return memory for work that is not a job. */
bool queue_take_memory(struct queue *queue, uint64_t bytes);
void queue_give_memory(struct queue *queue, uint64_t bytes);

/* Only the thread that has claimed the job may call the rest. */

/* Notes that the job will write `bytes`, and returns what other running jobs have yet to. */
uint64_t queue_promise_disk(struct queue *queue, struct job *job, uint64_t bytes);

struct admission {
    const struct estimate *estimate;
    bool is_live;
    bool can_take_passes; /* more passes might need less memory */
    bool has_more_passes; /* this is such a second plan */
};

/* Says whether the job may run now, and sets in `status` what it waits for. */
bool queue_admit(struct queue *queue, struct job *job, struct admission admission,
                 struct job_status *status);

/* For a job that was not admitted, returns the memory to plan more passes for, or 0 to wait. */
uint64_t queue_room_for_passes(struct queue *queue, struct job *job);

/* What the worker is asked to do. */
struct worker_requests {
    enum job_stop stop;
    bool snapshot;
};

/* Publishes the status. `team` may be NULL; otherwise it may be aborted until the next call. */
struct worker_requests queue_publish(struct queue *queue, struct job *job,
                                     const struct job_status *status, struct team *team,
                                     bool can_report);

/* Shows only what the job waits for, which a worker may do in the middle of a step. */
void queue_publish_wait(struct queue *queue, struct job *job, const struct job_status *status);

/* Takes over the result, which is NO_RESULT if `fault` says why there is none. If `result` is NULL,
 * the previous snapshot is used again. */
void queue_give_snapshot(struct queue *queue, struct job *job, struct result *result,
                         const struct fault *fault);

/* Gives up the claim. An ended job leaves the queue if it is `saved`. A job that is being cancelled
 * or deleted must have ended; if it has not, this returns false and the claim holds. */
bool queue_leave(struct queue *queue, struct job *job, const struct job_status *status, bool saved);
