/* A job that runs in the caller's own process, with no daemon: trajctl --local, and the Python
 * package. It is the daemon's request, run and result, with the user's own rights to files. Nothing
 * that it writes has a name, so it leaves nothing behind, however it ends. */
#pragma once

#include "api/local/limits.h"
#include "api/results/export.h"
#include "api/sources/live.h"
#include "api/sources/side_files.h"

/* What `job` holds in the result. */
#define LOCAL_JOB_ID "local"

/* The source of a job that has no `path`. It is frames in memory, or else the open `file`. */
struct local_body {
    const struct source *source;
    const struct format *format;
    uint64_t bytes; /* The frames in memory have about so many. */
    int file;       /* It stays the caller's. It may be a pipe. */
};

/* The job's own thread calls this often while it works. With false, the work ends at once. */
struct local_watch {
    bool (*may_go_on)(struct local_watch *watch, const struct progress *progress);
};

struct local_job {
    struct request request;
    struct local_limits limits;
    struct local_watch *watch;
    struct run_setup setup;
    struct result result; /* It has no tree until the job has run. */

    /* The rest is the job's own. */
    struct roots roots;
    struct files files;
    struct side_files side;
    struct live live;
    struct wait_hooks wait_hooks;
    uint64_t body_bytes;
    int copy; /* It is the body's file, or has what came through its pipe. */
    uint64_t digest;
    struct progress progress;
    struct team team;
};

/* Checks the parameters and finds the files. `body` is NULL for a path. The watch and the body
 * outlive the job. */
struct local_job *local_job_open(const struct analysis *analysis, json_t *given,
                                 const struct local_body *body, struct local_limits limits,
                                 struct local_watch *watch, struct fault *fault);
void local_job_close(struct local_job *job);

/* Runs the job to its end. The result's arrays go into `held`, which outlives the job. */
bool local_job_run(struct local_job *job, struct held_arrays *held, struct fault *fault);

/* Whether the job reads the file at this path, which an export must then not replace. */
bool local_job_reads(const struct local_job *job, const char *path);

/* Writes an export of a job that has run. The order gives the form and the choices. For a plot of
 * several jobs it also gives their results. */
bool local_job_export(struct local_job *job, struct export_order order, FILE *file,
                      struct fault *fault);
