/* What a request reads, found and opened: its files, its topology and other jobs' accumulators. */
#pragma once

#include "server/jobs/service.h"
#include "server/sources/files.h"

/* Zero can be closed. */
struct inputs {
    struct files files; /* none for a merge, and for a source that is not on disk */
    struct files topology;
    struct stored stored[MAX_MERGED_JOBS];
    size_t stored_count;
    struct peers ranks; /* only their count, to plan with */
};

/* `job_id` is the job whose folder may hold the body, or NULL. Close them also after a failure. */
bool inputs_open(struct inputs *inputs, const struct service *service,
                 const struct request *request, const char *job_id, struct fault *fault);

/* Adds the accumulators of one job. */
bool inputs_add_stored(struct inputs *inputs, const struct service *service, const char *job_id,
                       struct fault *fault);

/* Adds those that the request continues or merges. */
bool inputs_add_parts(struct inputs *inputs, const struct service *service,
                      const struct request *request, struct fault *fault);

void inputs_close(struct inputs *inputs);

/* The jobs that the request continues or merges. */
struct text_list request_parts(const struct request *request);

/* All of a run's setup but its folder. */
struct run_setup inputs_setup(const struct inputs *inputs, const struct service *service,
                              const struct request *request, struct team *team,
                              struct warnings *warnings);

/* Records which source a job read, and tells later whether these are still the same files. */
void inputs_mark(const struct inputs *inputs, bool growing, struct job_notes *notes);
bool inputs_match_mark(const struct inputs *inputs, bool growing, const struct job_notes *notes);
