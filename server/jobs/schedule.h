/* Decides which waiting jobs start, and tells the others what they wait for. It is the queue's
 * other half, and every call is made under the queue's lock.
 *
 * Older jobs get memory first. A later job passes one that waits for memory only where it cannot
 * keep that one waiting for ever. */
#pragma once

#include "server/jobs/queue.h"

/* A job is short if it takes less than this. */
enum { QUICK_SECONDS = 5 };

/* Gives the queue its slots, for so many compute threads. */
void schedule_init(struct queue *queue, int threads);

/* Starts every job that may start. */
void schedule_jobs(struct queue *queue);

/* Moves jobs that have run for long out of the quick slots, and tries again for threads. */
void schedule_tend(struct queue *queue);

/* Returns what keeps a planned job from running, or WAIT_NONE. */
enum job_wait schedule_obstacle(const struct queue *queue, const struct job *job);

/* Returns what keeps a new job with a live source from starting, or WAIT_NONE. */
enum job_wait schedule_live_obstacle(struct queue *queue);

/* Returns the memory that is left beside jobs with no end in sight, if the job's first plan does
 * not fit there and it can take more passes. Otherwise it returns 0. */
uint64_t schedule_room_for_passes(const struct queue *queue, const struct job *job);

/* Gives the job this slot and memory, in place of what it held. */
void schedule_hold(struct queue *queue, struct job *job, enum slot slot, uint64_t memory);

static inline bool job_is_waiting(const struct job *job) {
    return !job->claimed && !job_has_ended(&job->status);
}

static inline bool memory_fits(const struct queue *queue, uint64_t memory, uint64_t own) {
    return queue->counts.memory_held - own + memory <= queue->max_memory;
}
