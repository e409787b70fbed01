#include "server/jobs/control.h"

#include "api/problem.h"
#include "api/text.h"
#include "api/url_secrets.h"
#include "core/base/file.h"
#include "server/jobs/ending.h"
#include "server/jobs/job_view.h"
#include "server/jobs/listing.h"
#include "server/jobs/spare.h"
#include "server/jobs/submit.h"

#include <fcntl.h>
#include <math.h>
#include <string.h>

static const double DELETE_WAIT_SECONDS = 30, END_WAIT_SECONDS = 5;

/* Returns NULL unless the job is in the queue, whose view is newer than its row. */
static json_t *current_view(struct service *service, const char *id) {
    struct job *job = queue_find(&service->queue, id);
    if (!job) {
        return NULL;
    }
    struct job_status status = queue_status(&service->queue, job);
    json_t *view = job_view(job, &status);
    job_release(job);
    return view;
}

json_t *jobs_get(struct service *service, const char *id, struct fault *fault) {
    json_t *view = current_view(service, id);
    if (!view) {
        json_t *row =
            state_row(&service->state, "SELECT job FROM jobs WHERE id = ?", id, "job", fault);
        view = json_incref(json_object_get(row, "job"));
        parameters_mask(json_object_get(view, "parameters"));
        job_view_complete(view);
        json_decref(row);
    }
    return view;
}

#define LIST_JOBS(condition)                                                                       \
    "SELECT number, id, job AS item FROM jobs WHERE number < ?1 AND " condition                    \
    " ORDER BY number DESC LIMIT ?3"

json_t *jobs_list(struct service *service, enum job_state state, int64_t before, int64_t limit,
                  struct fault *fault) {
    /* Rows lag behind the queue, so a filter for queued or running jobs must look at the rows of
     * both. */
    bool in_queue = state == JOB_QUEUED || state == JOB_RUNNING;
    json_t *rows = database_read(service->state.database,
                                 state == JOB_STATES ? LIST_JOBS("1")
                                 : in_queue          ? LIST_JOBS("state IN ('queued', 'running')")
                                                     : LIST_JOBS("state = ?2"),
                                 json_pack("[I, s?, I]", (json_int_t)before, job_state_names[state],
                                           (json_int_t)(in_queue ? -1 : limit + 1)),
                                 fault);
    for (size_t r = json_array_size(rows); r-- > 0;) {
        json_t *row = json_array_get(rows, r);
        json_t *saved = json_object_get(row, "item");
        job_view_complete(saved);
        parameters_mask(json_object_get(saved, "parameters"));
        if (job_view_is(saved, JOB_QUEUED) || job_view_is(saved, JOB_RUNNING)) {
            struct fault unused;
            json_object_set_new(row, "item", jobs_get(service, json_text_of(row, "id"), &unused));
        }
        if (state != JOB_STATES && !job_view_is(json_object_get(row, "item"), state)) {
            json_array_remove(rows, r);
        }
    }
    return listing_page(rows, "jobs", limit);
}

static bool stored_result(struct service *service, const char *id, struct result *result,
                          json_t **problem, struct fault *fault) {
    json_t *row =
        state_row(&service->state, "SELECT job, result FROM jobs WHERE id = ?", id, "job", fault);
    json_t *view = json_object_get(row, "job"), *tree = json_object_get(row, "result");
    if (json_is_object(tree)) {
        /* trajd 0.1.0 stored results with their secrets. */
        parameters_mask(json_object_get(tree, "parameters"));
        result->tree = json_incref(tree);
        result->folder = state_job_folder(&service->state, id, fault);
        result->arrays = openat(result->folder, ARRAYS_FILE, O_RDONLY | O_CLOEXEC);
    } else if (job_view_is(view, JOB_FAILED)) {
        *problem = json_incref(json_object_get(view, "error"));
    } else if (row) {
        fault_set(fault, FAULT_CONFLICT, NULL, 0, "the job is %s and has no result",
                  json_text_of(view, "state"));
    }
    json_decref(row);
    return result->tree;
}

bool jobs_result(struct service *service, const char *id, struct result *result, json_t **problem,
                 struct fault *fault) {
    *result = NO_RESULT;
    *problem = NULL;
    struct job *job = queue_find(&service->queue, id);
    if (job) {
        bool ok = queue_snapshot(&service->queue, job, result, fault);
        struct job_status status = queue_status(&service->queue, job);
        job_release(job);
        if (ok || fault->code != FAULT_NONE) {
            return ok;
        }
        if (status.state == JOB_FAILED) {
            *problem = problem_from_fault(&status.error);
            return false;
        }
    }
    /* A resume replaces the files, and must not come between reading the row and opening them. */
    pthread_mutex_lock(&service->changing);
    bool ok = stored_result(service, id, result, problem, fault);
    pthread_mutex_unlock(&service->changing);
    return ok;
}

int jobs_accumulators(struct service *service, const char *id, struct fault *fault) {
    json_t *view = jobs_get(service, id, fault);
    struct inputs inputs = {0};
    int fd = -1;
    if (view && inputs_add_stored(&inputs, service, id, fault)) {
        fd = inputs.stored[0].fd;
        inputs.stored[0].fd = -1;
    }
    inputs_close(&inputs);
    json_decref(view);
    return fd;
}

static void stop(struct service *service, struct job *job, enum job_stop why) {
    if (queue_stop(&service->queue, job, why)) {
        struct job_status status = queue_status(&service->queue, job);
        status.state = JOB_CANCELLED;
        ending_publish(service, job, status, NULL);
    }
}

bool jobs_cancel(struct service *service, const char *id, struct fault *fault) {
    struct job *job = queue_find(&service->queue, id);
    if (job) {
        stop(service, job, STOP_CANCEL);
        job_release(job);
        return true;
    }
    json_t *view = jobs_get(service, id, fault);
    bool ok = view &&
              (job_view_is(view, JOB_CANCELLED) ||
               FAIL(fault, FAULT_CONFLICT, "the job has already %s", json_text_of(view, "state")));
    json_decref(view);
    return ok;
}

static bool check_resumable(struct service *service, const char *id, const json_t *view,
                            struct fault *fault) {
    struct job *job = queue_find(&service->queue, id);
    bool stopped = !job && (job_view_is(view, JOB_CANCELLED) || job_view_is(view, JOB_FAILED));
    job_release(job);
    return (stopped || FAIL(fault, FAULT_CONFLICT,
                            "only a cancelled or failed job can be resumed, and this one is %s",
                            json_text_of(view, "state"))) &&
           queue_check_unused(&service->queue, id, fault) && submit_check_room(service, fault);
}

/* A job's row shows its end a moment before the queue does, or long after on a full disk. */
static bool settle_end(struct service *service, const char *id, struct fault *fault) {
    struct job *job = queue_find(&service->queue, id);
    if (!job) {
        return true;
    }
    json_t *row =
        state_row(&service->state, "SELECT ended FROM jobs WHERE id = ?", id, "job", fault);
    bool row_has_ended = json_is_number(json_object_get(row, "ended"));
    bool ok = !queue_await(&service->queue, job, row_has_ended ? END_WAIT_SECONDS : 0) ||
              ending_save_unsaved(service, fault);
    json_decref(row);
    job_release(job);
    return ok;
}

bool jobs_resume(struct service *service, const char *id, struct fault *fault) {
    if (!settle_end(service, id, fault)) {
        return false;
    }
    pthread_mutex_lock(&service->changing);
    json_t *row =
        state_row(&service->state, "SELECT job, notes FROM jobs WHERE id = ?", id, "job", fault);
    bool ok = row && check_resumable(service, id, json_object_get(row, "job"), fault);
    struct job *job = ok ? job_from_row(row, fault) : NULL;
    ok = job &&
         (!job_is_streamed(job) ||
          FAIL(fault, FAULT_CONFLICT,
               "the job's body was not stored; send the remaining frames with continue_from=%s",
               id)) &&
         job_save(job, &job->status, NULL, true, &service->state, fault);
    if (ok) {
        queue_add(&service->queue, job);
    }
    pthread_mutex_unlock(&service->changing);
    job_release(job);
    json_decref(row);
    return ok;
}

/* A failed job may still be in the queue, if the disk had no room for its row. */
static bool leave_queue(struct service *service, const char *id, struct fault *fault) {
    struct job *job = queue_find(&service->queue, id);
    struct job_status status = job ? queue_status(&service->queue, job) : (struct job_status){0};
    bool ok = !job || (job_has_ended(&status) && queue_leave(&service->queue, job, &status, true));
    job_release(job);
    return ok || FAIL(fault, FAULT_CONFLICT, "the job has not stopped yet; try again");
}

/* If even the reserve is gone, the job's own spare files make the room. */
static bool delete_row(struct service *service, const char *id, struct fault *fault) {
    const char *sql = "DELETE FROM jobs WHERE id = ?";
    struct database *database = service->state.database;
    return database_write(database, false, sql, json_pack("[s]", id), fault) ||
           (fault->code == FAULT_NO_SPACE && spare_drop(service, id) > 0 &&
            database_write(database, false, sql, json_pack("[s]", id), fault));
}

static bool remove_job(struct service *service, const char *id, double ended_before,
                       struct fault *fault) {
    pthread_mutex_lock(&service->changing);
    json_t *row =
        state_row(&service->state, "SELECT ended FROM jobs WHERE id = ?", id, "job", fault);
    const json_t *ended = json_object_get(row, "ended");
    bool ok = row &&
              (isinf(ended_before) ||
               (json_is_number(ended) && json_number_value(ended) < ended_before) ||
               FAIL(fault, FAULT_CONFLICT, "the job was resumed")) &&
              queue_check_unused(&service->queue, id, fault) && leave_queue(service, id, fault) &&
              delete_row(service, id, fault);
    pthread_mutex_unlock(&service->changing);
    if (ok) {
        disk_remove(service->state.disk, service->state.jobs, id);
    }
    json_decref(row);
    return ok;
}

bool jobs_delete(struct service *service, const char *id, struct fault *fault) {
    struct job *job = queue_find(&service->queue, id);
    if (job) {
        stop(service, job, STOP_DELETE);
        queue_await(&service->queue, job, DELETE_WAIT_SECONDS);
        job_release(job);
    }
    return remove_job(service, id, INFINITY, fault);
}

bool jobs_expire(struct service *service, const char *id, double ended_before,
                 struct fault *fault) {
    return remove_job(service, id, ended_before, fault);
}
