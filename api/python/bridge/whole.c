/* A job over a whole trajectory, and the exports of a result. */
#include "api/python/bridge/calls.h"

#include <fcntl.h>
#include <unistd.h>

static bool share_status(struct local_watch *watch, const struct progress *progress) {
    struct bridge_status *status = ((struct bridge_job *)watch)->status;
    if (status->frames_done != progress->frames_done) {
        status->fraction = progress->fraction;
        status->frames_total = progress->frames_total;
        status->frames_done = progress->frames_done;
    }
    return !status->is_stopped;
}

struct bridge_job *bridge_job_new(struct bridge_status *status, struct fault *fault) {
    struct bridge_job *job = malloc(sizeof *job);
    if (!job) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    *job = (struct bridge_job){{share_status}, status};
    return job;
}

problem_text bridge_job_open(const char *json, int64_t frames, const struct frame_block *block,
                             block_fetcher *fetch, struct bridge_status *status,
                             struct bridge_job **job) {
    locale_t callers = call_begin();
    struct fault fault;
    struct bridge_request request;
    struct local_body body;
    bool ok = bridge_request_read(&request, json, &fault) &&
              (*job = bridge_job_new(status, &fault)) &&
              (!block || block_source_open(&(*job)->blocks, frames, block, fetch, &body, &fault)) &&
              ((*job)->local = local_job_open(request.analysis, request.given, block ? &body : NULL,
                                              request.limits, &(*job)->watch, &fault));
    json_decref(request.given);
    return call_end(callers, ok, &fault);
}

problem_text bridge_job_run(struct bridge_job *job, struct held_arrays *held) {
    locale_t callers = call_begin();
    struct fault fault;
    return call_end(callers, local_job_run(job->local, held, &fault), &fault);
}

void bridge_job_close(struct bridge_job *job) {
    if (job) {
        local_job_close(job->local);
        block_source_close(&job->blocks);
        free(job);
    }
}

char *bridge_job_tree(struct bridge_job *job) {
    locale_t callers = call_begin();
    char *text = call_text_of(job->local->result.tree);
    call_end(callers, true, NULL);
    return text;
}

bool bridge_job_reads(const struct bridge_job *job, const char *path) {
    return local_job_reads(job->local, path);
}

problem_text bridge_job_export(struct bridge_job *job, const char *ending, const char *table,
                               const char *plot, const char *frames, int fd) {
    locale_t callers = call_begin();
    struct fault fault;
    struct export_order order = {export_form_of(ending), {table, plot, frames}};
    int copy = fcntl(fd, F_DUPFD_CLOEXEC, 0);
    FILE *file = copy < 0 ? NULL : fdopen(copy, "w");
    bool ok = (file || FAIL_ERRNO(&fault, "open the file")) &&
              (order.form || FAIL_INVALID(&fault, NULL, "there is no form '%.40s'", ending)) &&
              local_job_export(job->local, order, file, &fault);
    if (file) {
        fclose(file);
    } else if (copy >= 0) {
        close(copy);
    }
    return call_end(callers, ok, &fault);
}
