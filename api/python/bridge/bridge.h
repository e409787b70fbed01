/* The calls that _native.py makes through ctypes. They are no public interface: the library and the
 * Python files are built and shipped together.
 *
 * A call that returns `problem_text` gives NULL, or the JSON of a problem. Python frees every text
 * with bridge_free. Parameters come as the JSON of a job, whose sizes max_memory and max_output are
 * texts. */
#pragma once

#include "api/python/bridge/blocks.h"

#define EXPORTED __attribute__((visibility("default")))

typedef char *problem_text;

/* Returns the version, and the analyses with their parameters and outputs, as JSON. */
EXPORTED char *bridge_describe(void);
EXPORTED void bridge_free(char *text);

/* Checks each parameter on its own. */
EXPORTED problem_text bridge_check(const char *json);

/* Turns 3, 6 or 9 numbers into the 9 of a cell's vectors. */
EXPORTED bool bridge_cell(const double *numbers, size_t count, double *vectors);

/* A result's arrays. They are apart from its job, since NumPy may hold them for longer. */
EXPORTED struct held_arrays *bridge_arrays_new(void);
EXPORTED const char *bridge_arrays_at(const struct held_arrays *held, size_t place);
EXPORTED void bridge_arrays_free(struct held_arrays *held);

/* Python and the job's thread share this while a call runs. _native.py has the same fields. */
struct bridge_status {
    _Atomic double fraction;
    _Atomic int64_t frames_done, frames_total;
    atomic_bool is_stopped;
};

struct bridge_job;

/* Without a `block`, the source is the job's path. The last three outlive the job. */
EXPORTED problem_text bridge_job_open(const char *json, int64_t frames,
                                      const struct frame_block *block, block_fetcher *fetch,
                                      struct bridge_status *status, struct bridge_job **job);
EXPORTED problem_text bridge_job_run(struct bridge_job *job, struct held_arrays *held);
EXPORTED void bridge_job_close(struct bridge_job *job);

/* Returns the result as JSON, in which an object with ARRAY_KEY stands for each array. */
EXPORTED char *bridge_job_tree(struct bridge_job *job);

EXPORTED bool bridge_job_reads(const struct bridge_job *job, const char *path);

/* The choices may be NULL. The descriptor stays the caller's. */
EXPORTED problem_text bridge_job_export(struct bridge_job *job, const char *ending,
                                        const char *table, const char *plot, const char *frames,
                                        int fd);

/* An analysis of libtrajd, to which frames are added one by one. */
struct bridge_live;

EXPORTED problem_text bridge_live_open(const char *json, struct bridge_live **live);
EXPORTED problem_text bridge_live_add(struct bridge_live *live, const struct frame_block *block);
EXPORTED double bridge_live_value(struct bridge_live *live);

/* Gives a job that has the result so far. It must be closed after a failure too. */
EXPORTED problem_text bridge_live_report(struct bridge_live *live, struct held_arrays *held,
                                         struct bridge_status *status, struct bridge_job **job);
EXPORTED void bridge_live_close(struct bridge_live *live);

/* Ends the OpenMP threads that the calling thread has used. Later work starts new ones. */
EXPORTED void bridge_end_threads(void);
