/* The files of a form other than its trajectory, as in `curl -F topology=@conf.gro`. The parameter
 * gets the value "form:" and the file's name. The file is kept in the job's folder, and copied to
 * the folder of each job that inherits that value. */
#pragma once

#include "api/request.h"
#include "server/jobs/state.h"

#define ATTACHMENT_MARK "form:"

struct attachment {
    const struct parameter *row;
    struct draft draft;
    struct id job; /* This is set once the file is in a job's folder. */
};

/* Zero is an empty list. */
struct attachments {
    size_t count;
    struct attachment items[MAX_PARAMETER_FILES];
};

/* Returns the draft that takes the parameter's file, or NULL on failure. */
struct draft *attachments_add(struct attachments *attachments, const struct parameter *row,
                              const struct state *state, struct fault *fault);

/* Removes the files that were not put in a job's folder. */
void attachments_close(struct attachments *attachments, const struct state *state);

/* Puts into a new job's folder the request's own attachments, which may be NULL, and those that it
 * inherits. */
bool attachments_place(struct attachments *own, const struct request *request,
                       const struct state *state, struct id job, bool durable, struct fault *fault);

/* Returns the user's name for the file if the parameter's value marks an attachment, or else NULL.
 */
const char *attachment_name(const struct parameter_file *file);

/* Looks for the parameter's attachment among `own`, in the folder of the job `job_id`, and in those
 * of the jobs that the request builds on. `own` and `job_id` may be NULL. */
bool attachment_find(const struct parameter_file *file, const struct attachments *own,
                     const char *job_id, const struct request *request, const struct state *state,
                     char path[PATH_MAX]);

/* Whether this entry of a job's folder is an attachment. */
bool is_attachment_file(const char *name);
