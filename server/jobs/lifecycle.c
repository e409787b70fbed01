#include "server/jobs/lifecycle.h"

#include "api/text.h"
#include "core/base/common.h"
#include "server/jobs/control.h"
#include "server/jobs/ending.h"
#include "server/jobs/partials.h"
#include "server/jobs/spare.h"
#include "server/jobs/uploads.h"
#include "server/jobs/worker.h"
#include "server/log.h"

#include <inttypes.h>
#include <malloc.h>

enum { MAX_FAILED_STARTS = 3 };

static const double SWEEP_SECONDS = 0.3;

static bool check_can_go_on(const struct job *job, struct fault *fault) {
    if (job_is_streamed(job)) {
        return FAIL(fault, FAULT_CONFLICT,
                    "the daemon went down while the body was streaming, with %" PRId64
                    " frames checkpointed; send those after them with continue_from",
                    job->status.progress.frames_done);
    }
    return job->notes.failed_starts < MAX_FAILED_STARTS ||
           FAIL(fault, FAULT_INTERNAL,
                "the daemon went down %d times while this job ran, with no checkpoint in between; "
                "look at its log and its memory limit, then resume the job",
                MAX_FAILED_STARTS);
}

static void take_up(struct service *service, const json_t *row) {
    struct fault fault;
    struct job *job = job_from_row(row, &fault);
    if (!job) {
        log_line("job %s cannot be taken up: %s", json_text_of(row, "id"), fault.detail);
        return;
    }
    struct job_status status = job->status;
    job->suspect = job->notes.failed_starts == MAX_FAILED_STARTS - 1;
    queue_add(&service->queue, job);
    if (!check_can_go_on(job, &status.error)) {
        status.state = JOB_FAILED;
        ending_publish(service, job, status, NULL);
    }
    job_release(job);
}

static bool take_up_all(struct service *service, struct fault *fault) {
    json_t *rows = database_read(
        service->state.database,
        "SELECT id, job, notes FROM jobs WHERE ended IS NULL ORDER BY number", json_array(), fault);
    for (size_t r = 0; r < json_array_size(rows); r++) {
        take_up(service, json_array_get(rows, r));
    }
    bool ok = rows != NULL;
    json_decref(rows);
    return ok;
}

bool service_open(struct service *service, const struct settings *settings, struct fault *fault) {
    *service = (struct service){.settings = settings, .changing = PTHREAD_MUTEX_INITIALIZER};
    if (!roots_open(&service->roots, settings->data_roots, fault)) {
        roots_close(&service->roots);
        return false;
    }
    roots_hide(&service->roots, settings->token_file);
    roots_hide(&service->roots, settings->tls_key);
    budget_init(&service->budget, (int)settings->threads);
    queue_init(&service->queue, (int)settings->threads, settings->max_memory, worker_run, service);
    planning_gate_init(&service->planning, &service->queue);
    bool ok = pool_start(&service->budget, (int)settings->threads, fault) &&
              state_open(&service->state, settings->state_dir, settings->max_disk, fault);
    service->roots.secrets.state = service->state.path;
    if (ok) {
        disk_set_reclaimer(service->state.disk, spare_reclaim, service);
    }
    callbacks_start(&service->callbacks, service->state.database,
                    ok ? settings->allowed_urls : (struct text_list){0});
    if (ok && take_up_all(service, fault)) {
        return true;
    }
    service_close(service);
    return false;
}

static bool expire_upload(struct service *service, const char *id, double before,
                          struct fault *fault) {
    (void)before;
    return uploads_delete(service, id, fault);
}

typedef bool expiry(struct service *service, const char *id, double before, struct fault *fault);

/* This stops after a moment, so that a signal is not kept waiting. The next call goes on. */
static void expire(struct service *service, const char *sql, expiry *remove_one) {
    double before = wall_seconds() - service->settings->retention;
    double deadline = monotonic_seconds() + SWEEP_SECONDS;
    struct fault unused;
    json_t *rows = database_read(service->state.database, sql, json_pack("[f]", before), &unused);
    for (size_t r = 0; r < json_array_size(rows) && monotonic_seconds() < deadline; r++) {
        remove_one(service, json_text_of(json_array_get(rows, r), "id"), before, &unused);
    }
    json_decref(rows);
}

/* By itself, glibc returns only the top of a heap, so what jobs have freed would stay resident. */
static void return_memory(struct service *service) {
    struct queue_counts counts = queue_count(&service->queue);
    int64_t ended = 0;
    for (int state = 0; state < JOB_STATES; state++) {
        ended += counts.ended[state];
    }
    if (ended > service->ended_at_trim) {
        service->ended_at_trim = ended;
        malloc_trim(0);
    }
}

void service_tend(struct service *service) {
    return_memory(service);
    queue_tend(&service->queue);
    disk_tend(service->state.disk);
    partials_expire(service);
    ending_save_unsaved(service, &(struct fault){0});
    if (service->settings->retention > 0) {
        expire(service, "SELECT id FROM jobs WHERE ended < ? AND callback_due IS NULL LIMIT 2000",
               jobs_expire);
        expire(service, "SELECT id FROM uploads WHERE used < ? LIMIT 2000", expire_upload);
    }
}

bool service_stop(struct service *service, double deadline) {
    service->stopping = true;
    return queue_close(&service->queue, deadline);
}

void service_close(struct service *service) {
    callbacks_stop(&service->callbacks);
    queue_destroy(&service->queue);
    pool_stop(&service->budget);
    budget_destroy(&service->budget);
    state_close(&service->state);
    roots_close(&service->roots);
}
