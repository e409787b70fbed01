/* Finds and opens what a request reads: its source, its parameters' files and other jobs'
 * accumulators. */
#pragma once

#include "api/sources/side_files.h"
#include "server/jobs/attachments.h"
#include "server/jobs/service.h"

/* One that is all zeros can be closed. */
struct inputs {
    struct files files; /* none for a merge, and for a source that is not on disk */
    struct side_files side;
    struct stored stored[MAX_MERGED_JOBS];
    size_t stored_count;
    struct peers ranks; /* only the count is set, for planning */
};

/* `job_id` is the job whose folder may hold the body and the attachments. Call inputs_close even
 * after a failure. */
bool inputs_open(struct inputs *inputs, const struct service *service,
                 const struct request *request, const char *job_id, struct fault *fault);

/* The same for a request that has no job yet, and whose form may have brought these files. */
bool inputs_open_new(struct inputs *inputs, const struct service *service,
                     const struct request *request, const struct attachments *attachments,
                     struct fault *fault);

/* Adds the accumulators of one job. */
bool inputs_add_stored(struct inputs *inputs, const struct service *service, const char *job_id,
                       struct fault *fault);

/* Adds the accumulators of the jobs that the request continues or merges. */
bool inputs_add_parts(struct inputs *inputs, const struct service *service,
                      const struct request *request, struct fault *fault);

void inputs_close(struct inputs *inputs);

/* Returns the ids of the jobs that the request continues or merges. */
struct text_list request_parts(const struct request *request);

/* Returns a run's setup, complete except for its folder. */
struct run_setup inputs_setup(const struct inputs *inputs, const struct service *service,
                              const struct request *request, struct team *team,
                              struct warnings *warnings);

/* inputs_mark records which files a job reads. inputs_match_mark says later whether they are still
 * the same. */
void inputs_mark(const struct inputs *inputs, bool growing, struct job_notes *notes);
bool inputs_match_mark(const struct inputs *inputs, bool growing, const struct job_notes *notes);
