#include "server/jobs/schedule.h"

#include "core/base/common.h"
#include "core/base/thread_limit.h"

#include <math.h>
#include <stdlib.h>

enum { EXTRA_QUICK_SLOTS = 6, WORKER_STACK_BYTES = 8 << 20 };

/* So many jobs that were taken for short may go on beside those in the long slots. */
enum { OVERDUE_SLOTS = 4 };

/* Jobs with live sources may last for days, so they leave some threads for connections. */
enum { SPARE_THREADS = 5 };

/* More passes cost a job its partial results, so it would rather wait this long. */
static const double PATIENT_SECONDS = 60;

/* A job that has worked for so long holds no others back, even if it makes no checkpoint. */
static const double SUSPECT_SECONDS = 90;

void schedule_init(struct queue *queue, int threads) {
    queue->slots_free[SLOT_QUICK] = threads + EXTRA_QUICK_SLOTS;
    queue->slots_free[SLOT_LONG] = LONG_SLOTS;
    queue->slots_free[SLOT_WAITING] = WAITING_SLOTS;
    queue->max_threads = threads + EXTRA_QUICK_SLOTS + LONG_SLOTS + OVERDUE_SLOTS + WAITING_SLOTS;
}

void schedule_hold(struct queue *queue, struct job *job, enum slot slot, uint64_t memory) {
    queue->slots_free[job->slot]++;
    queue->slots_free[slot]--;
    queue->counts.memory_held += memory - job->memory_held;
    job->slot_since = slot == job->slot ? job->slot_since : monotonic_seconds();
    job->slot = slot;
    job->memory_held = memory;
}

/* A stream cannot be opened again, so its job keeps its thread while it waits for memory. */
static bool waits_with_thread(const struct job *job) {
    return job->claimed && !job->request.store && job->plan.slot != SLOT_NONE &&
           job->memory_held == 0;
}

/* Returns the oldest job before this one that waits for memory, or NULL. */
static const struct job *find_blocked(const struct queue *queue, const struct job *job) {
    for (const struct job *other = queue->first; other != job; other = other->next) {
        if ((job_is_waiting(other) || waits_with_thread(other)) && other->plan.slot != SLOT_NONE &&
            !memory_fits(queue, other->plan.memory, job->memory_held)) {
            return other;
        }
    }
    return NULL;
}

/* Once the jobs that stand in the blocked one's way have ended, it waits only for those that have
 * passed it by then, and none of those is live. */
static bool may_pass(const struct queue *queue, const struct job *job, const struct job *blocked) {
    uint64_t older = 0, later = 0, later_live = 0, later_long = 0;
    bool is_older = true;
    for (const struct job *other = queue->first; other; other = other->next) {
        is_older = is_older && other != blocked;
        uint64_t held = other == job ? 0 : other->memory_held;
        *(is_older ? &older : &later) += held;
        later_live += !is_older && other->slot == SLOT_WAITING ? held : 0;
        later_long += !is_older && other->slot != SLOT_WAITING && !other->plan.is_short ? held : 0;
    }
    uint64_t spare = queue->max_memory - min_size(queue->max_memory, blocked->plan.memory);
    bool is_held_up = older + later_live > spare;
    bool leaves_room = (is_held_up ? 0 : older) + later + job->plan.memory <= spare;
    return leaves_room || (is_held_up && job->plan.slot != SLOT_WAITING) ||
           (job->plan.is_short && older + later_live + later_long > spare);
}

static enum job_wait slot_obstacle(const struct queue *queue, enum slot slot) {
    static const enum job_wait waits[SLOTS] = {[SLOT_QUICK] = WAIT_QUICK_SLOT,
                                               [SLOT_LONG] = WAIT_LONG_SLOT,
                                               [SLOT_WAITING] = WAIT_LIVE_SLOT};
    return queue->slots_free[slot] > 0 ? WAIT_NONE : waits[slot];
}

enum job_wait schedule_obstacle(const struct queue *queue, const struct job *job) {
    if (!memory_fits(queue, job->plan.memory, job->memory_held)) {
        return WAIT_MEMORY;
    }
    enum job_wait wait =
        job->slot == job->plan.slot ? WAIT_NONE : slot_obstacle(queue, job->plan.slot);
    const struct job *blocked = wait == WAIT_NONE ? find_blocked(queue, job) : NULL;
    return blocked && !may_pass(queue, job, blocked) ? WAIT_OLDER_JOB : wait;
}

enum job_wait schedule_live_obstacle(struct queue *queue) {
    enum job_wait wait = slot_obstacle(queue, SLOT_WAITING);
    if (wait != WAIT_NONE || queue->slots_free[SLOT_WAITING] == WAITING_SLOTS) {
        return wait;
    }
    queue->lacks_threads =
        queue->lacks_threads || affordable_threads(SPARE_THREADS) < SPARE_THREADS;
    return queue->lacks_threads ? WAIT_THREAD : WAIT_NONE;
}

uint64_t schedule_room_for_passes(const struct queue *queue, const struct job *job) {
    if (!job->plan.can_take_passes) {
        return 0;
    }
    double patience = fmax(PATIENT_SECONDS, job->plan.seconds);
    uint64_t lasting = 0;
    for (const struct job *other = queue->first; other; other = other->next) {
        bool lasts = other->slot == SLOT_WAITING || other->status.eta_seconds > patience;
        lasting += other != job && lasts ? other->memory_held : 0;
    }
    uint64_t room = queue->max_memory - min_size(queue->max_memory, lasting);
    return job->plan.whole_memory > room ? room : 0;
}

/* Says whether the room has changed so much that the job should plan its passes again. */
static bool should_plan_again(const struct queue *queue, const struct job *job) {
    const struct job_plan *plan = &job->plan;
    uint64_t room = schedule_room_for_passes(queue, job);
    return room > 0 && (room > plan->room_tried + plan->room_tried / 8 ||
                        (plan->memory < plan->whole_memory && plan->memory > room));
}

struct start {
    struct queue *queue;
    struct job *job;
};

static void *run_worker(void *context) {
    struct start start = *(struct start *)context;
    struct queue *queue = start.queue;
    free(context);
    queue->work(queue->context, start.job);
    job_release(start.job);
    pthread_mutex_lock(&queue->lock);
    if (queue->threads-- == queue->max_threads) {
        schedule_jobs(queue);
    }
    pthread_mutex_unlock(&queue->lock);
    return NULL;
}

/* A worker goes on for a moment after it has given up its slot, so the slots alone do not bound the
 * threads. If the system has no thread to give, the job stays queued for the next round. */
static bool start_worker(struct queue *queue, struct job *job, enum slot slot) {
    struct start *start = queue->threads < queue->max_threads ? malloc(sizeof *start) : NULL;
    if (!start) {
        return false;
    }
    *start = (struct start){queue, job_hold(job)};
    pthread_t thread;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_attr_setstacksize(&attributes, WORKER_STACK_BYTES);
    bool started = pthread_create(&thread, &attributes, run_worker, start) == 0;
    pthread_attr_destroy(&attributes);
    if (started) {
        job->claimed = true;
        queue->threads++;
        schedule_hold(queue, job, slot, job->plan.memory);
    } else {
        job->references--;
        free(start);
    }
    return started;
}

/* Returns what the job waits for after that. `no_thread` spares later jobs a failed try. */
static enum job_wait try_to_start(struct queue *queue, struct job *job, bool *no_thread) {
    const struct request *request = &job->request;
    enum job_wait wait = job->plan.slot == SLOT_NONE ? WAIT_NONE : schedule_obstacle(queue, job);
    if (wait == WAIT_MEMORY && queue->slots_free[SLOT_QUICK] > 0 && should_plan_again(queue, job)) {
        job->plan = (struct job_plan){SLOT_NONE};
        wait = WAIT_NONE;
    }
    bool may_wait = request->url || request->follow || !request->store;
    enum slot slot = job->plan.slot != SLOT_NONE ? job->plan.slot
                     : may_wait                  ? SLOT_WAITING
                                                 : SLOT_QUICK;
    if (wait == WAIT_NONE) {
        wait = slot == SLOT_WAITING ? schedule_live_obstacle(queue) : slot_obstacle(queue, slot);
    }
    if (wait != WAIT_NONE) {
        return wait;
    }
    *no_thread = *no_thread || !start_worker(queue, job, slot);
    return *no_thread ? WAIT_THREAD : WAIT_PLAN;
}

/* Jobs that may have crashed the daemon work one at a time, so that none is failed for another's
 * crash. */
static bool is_suspect_at_work(const struct job *job) {
    return job->suspect && job->claimed && !job->status.is_idle &&
           job->status.waiting != WAIT_RANKS &&
           monotonic_seconds() - job->slot_since < SUSPECT_SECONDS;
}

void schedule_jobs(struct queue *queue) {
    bool suspect_works = false, no_thread = false;
    for (const struct job *job = queue->first; job; job = job->next) {
        suspect_works = suspect_works || is_suspect_at_work(job);
    }
    for (struct job *job = queue->first; job; job = job->next) {
        if (waits_with_thread(job) && schedule_obstacle(queue, job) == WAIT_NONE) {
            /* Later jobs would take the memory before its thread asks again. */
            schedule_hold(queue, job, job->plan.slot, job->plan.memory);
        } else if (job_is_waiting(job)) {
            job->status.waiting = !queue->open ? WAIT_DAEMON
                                  : job->suspect && suspect_works
                                      ? WAIT_SUSPECT
                                      : try_to_start(queue, job, &no_thread);
            job->status.memory_wanted = job->plan.memory;
            suspect_works = suspect_works || is_suspect_at_work(job);
        }
    }
}

static bool is_overdue(const struct job *job) {
    return job->slot == SLOT_QUICK && monotonic_seconds() - job->slot_since > QUICK_SECONDS;
}

static int count_waiting_for_quick_slots(const struct queue *queue) {
    int count = 0;
    for (const struct job *job = queue->first; job; job = job->next) {
        count += job_is_waiting(job) && job->status.waiting == WAIT_QUICK_SLOT;
    }
    return count;
}

/* With no long slot left, an overdue job keeps its quick one until another job needs that. It then
 * gives the slot up at once, and after its step saves itself and waits with the long jobs. */
void schedule_tend(struct queue *queue) {
    int wanted = count_waiting_for_quick_slots(queue);
    for (struct job *job = queue->first; job; job = job->next) {
        bool has_slot = queue->slots_free[SLOT_LONG] > -OVERDUE_SLOTS;
        if (!is_overdue(job) || (!has_slot && wanted <= 0)) {
            continue;
        }
        schedule_hold(queue, job, SLOT_LONG, job->memory_held);
        wanted--;
        if (!has_slot && job->can_report && job->stop == STOP_NONE) {
            job->stop = STOP_YIELD;
            job->plan.slot = SLOT_LONG;
        }
    }
    queue->lacks_threads = false;
    schedule_jobs(queue);
}
