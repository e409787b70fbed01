#include "server/jobs/queue.h"

#include "api/problem.h"
#include "core/base/common.h"
#include "core/base/file.h"
#include "server/jobs/schedule.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

static const double ABORT_SECONDS = 6, SNAPSHOT_SECONDS = 30;

void queue_init(struct queue *queue, int threads, uint64_t max_memory, queue_worker *work,
                void *context) {
    *queue = (struct queue){.lock = PTHREAD_MUTEX_INITIALIZER,
                            .work = work,
                            .context = context,
                            .max_memory = max_memory};
    schedule_init(queue, threads);
}

void queue_open(struct queue *queue) {
    pthread_mutex_lock(&queue->lock);
    queue->open = true;
    schedule_jobs(queue);
    pthread_mutex_unlock(&queue->lock);
}

static void ask_to_stop(struct job *job, enum job_stop why) {
    job->stop_asked = job->stop <= STOP_YIELD ? monotonic_seconds() : job->stop_asked;
    job->stop = why > job->stop ? why : job->stop;
    if (why == STOP_DELETE && job->team) {
        job->team->aborted = true;
    }
}

bool queue_close(struct queue *queue, double deadline) {
    pthread_mutex_lock(&queue->lock);
    queue->open = false;
    for (struct job *job = queue->first; job; job = job->next) {
        ask_to_stop(job, STOP_SHUTDOWN);
    }
    while (queue->threads > 0 && monotonic_seconds() < deadline) {
        pthread_mutex_unlock(&queue->lock);
        usleep(5000);
        queue_tend(queue);
        pthread_mutex_lock(&queue->lock);
    }
    bool idle = queue->threads == 0;
    pthread_mutex_unlock(&queue->lock);
    return idle;
}

void queue_destroy(struct queue *queue) {
    while (queue->first) {
        struct job *job = queue->first;
        queue->first = job->next;
        job_release(job);
    }
}

/* Returns the link that leads to the job, or the end of the list if the job is not there. */
static struct job **link_to(struct queue *queue, const struct job *job) {
    struct job **link = &queue->first;
    while (*link && *link != job) {
        link = &(*link)->next;
    }
    return link;
}

void queue_add(struct queue *queue, struct job *job) {
    pthread_mutex_lock(&queue->lock);
    *link_to(queue, job) = job_hold(job);
    schedule_jobs(queue);
    pthread_mutex_unlock(&queue->lock);
}

typedef bool job_test(const struct job *job, const char *id);

static struct job *find(struct queue *queue, job_test *test, const char *id) {
    pthread_mutex_lock(&queue->lock);
    struct job *job = queue->first;
    while (job && !test(job, id)) {
        job = job->next;
    }
    job = job ? job_hold(job) : NULL;
    pthread_mutex_unlock(&queue->lock);
    return job;
}

static bool is_same(const char *text, const char *id) {
    return text && strcmp(text, id) == 0;
}

static bool has_id(const struct job *job, const char *id) {
    return is_same(job->id.text, id);
}

static bool uses(const struct job *job, const char *id) {
    const struct request *request = &job->request;
    bool used = is_same(request->trajectory, id) || is_same(request->continue_from, id);
    struct parameter_files files = request_files(request);
    for (size_t f = 0; f < files.count; f++) {
        used = used || is_same(files.items[f].given, id);
    }
    for (size_t m = 0; m < request->merge.count; m++) {
        used = used || is_same(request->merge.items[m], id);
    }
    return used && !job_has_ended(&job->status);
}

static bool is_unsaved(const struct job *job, const char *id) {
    (void)id;
    return job_has_ended(&job->status);
}

struct job *queue_find(struct queue *queue, const char *id) {
    return find(queue, has_id, id);
}

bool queue_check_unused(struct queue *queue, const char *id, struct fault *fault) {
    struct job *user = find(queue, uses, id);
    bool ok = !user || FAIL(fault, FAULT_CONFLICT,
                            "the job %s needs it; wait for that job, or cancel it", user->id.text);
    job_release(user);
    return ok;
}

struct job *queue_find_unsaved(struct queue *queue) {
    return find(queue, is_unsaved, NULL);
}

struct queue_counts queue_count(struct queue *queue) {
    pthread_mutex_lock(&queue->lock);
    struct queue_counts counts = queue->counts;
    for (const struct job *job = queue->first; job; job = job->next) {
        counts.queued += job->status.state == JOB_QUEUED;
        counts.running += job->status.state == JOB_RUNNING;
    }
    pthread_mutex_unlock(&queue->lock);
    return counts;
}

struct job_status queue_status(struct queue *queue, const struct job *job) {
    pthread_mutex_lock(&queue->lock);
    struct job_status status = job->status;
    pthread_mutex_unlock(&queue->lock);
    return status;
}

/* Returns false once the deadline has passed. */
static bool wait_for_change(struct queue *queue, struct job *job, double deadline) {
    struct timespec until = {(time_t)deadline, (long)((deadline - floor(deadline)) * 1e9)};
    return pthread_cond_timedwait(&job->changed, &queue->lock, &until) != ETIMEDOUT;
}

bool queue_await(struct queue *queue, struct job *job, double seconds) {
    double deadline = monotonic_seconds() + seconds;
    pthread_mutex_lock(&queue->lock);
    while (!job_has_ended(&job->status) && wait_for_change(queue, job, deadline)) {
    }
    bool ended = job_has_ended(&job->status);
    pthread_mutex_unlock(&queue->lock);
    return ended;
}

bool queue_stop(struct queue *queue, struct job *job, enum job_stop why) {
    pthread_mutex_lock(&queue->lock);
    bool claimed = job_is_waiting(job);
    job->claimed = job->claimed || claimed;
    ask_to_stop(job, why);
    pthread_mutex_unlock(&queue->lock);
    return claimed;
}

void queue_tend(struct queue *queue) {
    pthread_mutex_lock(&queue->lock);
    for (struct job *job = queue->first; job; job = job->next) {
        if (job->team && job->stop > STOP_YIELD &&
            monotonic_seconds() - job->stop_asked > ABORT_SECONDS) {
            job->team->aborted = true;
        }
    }
    schedule_tend(queue);
    pthread_mutex_unlock(&queue->lock);
}

/* A resumed job shows its frames before its worker has loaded the checkpoint. */
static bool will_report(const struct job *job) {
    return job->can_report ||
           (job->status.state == JOB_RUNNING && job->status.progress.frames_done > 0);
}

bool queue_snapshot(struct queue *queue, struct job *job, struct result *result,
                    struct fault *fault) {
    double deadline = monotonic_seconds() + SNAPSHOT_SECONDS;
    pthread_mutex_lock(&queue->lock);
    uint64_t before = job->snapshots;
    job->snapshot_wanted = will_report(job);
    while (will_report(job) && job->snapshots == before && wait_for_change(queue, job, deadline)) {
    }
    bool ok = false;
    if (job_has_ended(&job->status)) {
        *fault = (struct fault){FAULT_NONE};
    } else if (job->snapshot.tree) {
        ok = result_copy(result, &job->snapshot, fault);
    } else {
        fault_set(fault, FAULT_CONFLICT, NULL, 0, "the job is %s and has no result yet%s%s",
                  job_state_names[job->status.state], job->snapshots > before ? ": " : "",
                  job->snapshots > before ? problem_with_flag(&job->snapshot_fault).detail : "");
    }
    pthread_mutex_unlock(&queue->lock);
    return ok;
}

bool queue_take_memory(struct queue *queue, uint64_t bytes) {
    pthread_mutex_lock(&queue->lock);
    bool ok = memory_fits(queue, bytes, 0);
    queue->counts.memory_held += ok ? bytes : 0;
    pthread_mutex_unlock(&queue->lock);
    return ok;
}

void queue_give_memory(struct queue *queue, uint64_t bytes) {
    pthread_mutex_lock(&queue->lock);
    queue->counts.memory_held -= bytes;
    schedule_jobs(queue);
    pthread_mutex_unlock(&queue->lock);
}

uint64_t queue_promise_disk(struct queue *queue, struct job *job, uint64_t bytes) {
    double others = 0;
    pthread_mutex_lock(&queue->lock);
    job->planned_disk = bytes;
    for (const struct job *other = queue->first; other; other = other->next) {
        if (other != job && other->status.state == JOB_RUNNING) {
            others += (double)other->planned_disk * fmax(0, 1 - other->status.progress.fraction);
        }
    }
    pthread_mutex_unlock(&queue->lock);
    return (uint64_t)fmin(others, 0x1p60);
}

bool queue_admit(struct queue *queue, struct job *job, struct admission admission,
                 struct job_status *status) {
    const struct estimate *estimate = admission.estimate;
    pthread_mutex_lock(&queue->lock);
    struct job_plan *plan = &job->plan;
    plan->memory = estimate->memory;
    plan->is_short = !admission.is_live && estimate->seconds < QUICK_SECONDS;
    plan->slot = admission.is_live                          ? SLOT_WAITING
                 : plan->is_short && job->slot != SLOT_LONG ? SLOT_QUICK
                                                            : SLOT_LONG;
    if (!admission.has_more_passes) {
        plan->seconds = estimate->seconds;
        plan->whole_memory = estimate->memory;
        plan->can_take_passes = admission.can_take_passes;
    }
    status->waiting = schedule_obstacle(queue, job);
    status->memory_wanted = plan->memory;
    bool admitted = status->waiting == WAIT_NONE;
    if (admitted) {
        schedule_hold(queue, job, plan->slot, plan->memory);
        schedule_jobs(queue);
    }
    pthread_mutex_unlock(&queue->lock);
    return admitted;
}

uint64_t queue_room_for_passes(struct queue *queue, struct job *job) {
    pthread_mutex_lock(&queue->lock);
    uint64_t room = schedule_room_for_passes(queue, job);
    job->plan.room_tried = room;
    pthread_mutex_unlock(&queue->lock);
    return room;
}

bool queue_check_live_slot(struct queue *queue, struct fault *fault) {
    pthread_mutex_lock(&queue->lock);
    enum job_wait wait = schedule_live_obstacle(queue);
    pthread_mutex_unlock(&queue->lock);
    return wait == WAIT_NONE ||
           (wait == WAIT_THREAD
                ? FAIL(fault, FAULT_QUEUE_FULL,
                       "with store=false a job cannot wait, and the system's limit on threads is "
                       "reached; try again later")
                : FAIL(fault, FAULT_QUEUE_FULL,
                       "with store=false a job cannot wait, and %d jobs already read live sources "
                       "or URLs; try again later, or cancel one",
                       WAITING_SLOTS));
}

struct worker_requests queue_publish(struct queue *queue, struct job *job,
                                     const struct job_status *status, struct team *team,
                                     bool can_report) {
    pthread_mutex_lock(&queue->lock);
    job->status = *status;
    job->team = team;
    job->can_report = can_report;
    job->suspect = job->suspect && job->notes.failed_starts > 1;
    struct worker_requests requests = {job->stop, job->snapshot_wanted};
    pthread_mutex_unlock(&queue->lock);
    return requests;
}

void queue_publish_wait(struct queue *queue, struct job *job, const struct job_status *status) {
    pthread_mutex_lock(&queue->lock);
    job->status.waiting = status->waiting;
    job->status.silent_rank = status->silent_rank;
    pthread_mutex_unlock(&queue->lock);
}

void queue_give_snapshot(struct queue *queue, struct job *job, struct result *result,
                         const struct fault *fault) {
    struct result old = NO_RESULT;
    pthread_mutex_lock(&queue->lock);
    if (result) {
        old = job->snapshot;
        job->snapshot = *result;
        job->snapshot_fault = *fault;
    }
    job->snapshot_wanted = false;
    job->snapshots++;
    pthread_cond_broadcast(&job->changed);
    pthread_mutex_unlock(&queue->lock);
    result_close(&old);
}

bool queue_leave(struct queue *queue, struct job *job, const struct job_status *status,
                 bool saved) {
    pthread_mutex_lock(&queue->lock);
    bool ended = job_has_ended(status), may_leave = ended || job->stop < STOP_CANCEL;
    struct job **link = link_to(queue, job);
    bool removed = ended && saved && *link;
    if (may_leave) {
        queue->counts.ended[status->state] += ended && !job_has_ended(&job->status);
        job->status = *status;
        job->team = NULL;
        job->claimed = job->can_report = job->status.is_idle = false;
        job->stop = job->stop == STOP_YIELD ? STOP_NONE : job->stop;
        schedule_hold(queue, job, SLOT_NONE, 0);
        *link = removed ? job->next : *link;
        /* Tells the sender of a streamed body that no one reads it any more. */
        file_close_if_open(&job->pipe);
        pthread_cond_broadcast(&job->changed);
        schedule_jobs(queue);
    }
    pthread_mutex_unlock(&queue->lock);
    if (removed) {
        job_release(job);
    }
    return may_leave;
}
