/* One job, as the client follows it. */
#pragma once

#include "api/client/link.h"

struct task {
    const char *source;       /* as the user knows it */
    char id[65];              /* empty until the server has the job */
    json_t *job;              /* as last seen */
    json_t *summary;          /* of its result; NULL where it has none */
    struct local_task *local; /* It is NULL unless the job runs here. */
};

/* Takes the server's view of the job. With NULL, it passes on the failure in `fault`. */
bool task_update(struct task *task, json_t *job, struct fault *fault);

/* Fails unless the text can be a job's id, and so is safe in a URL. */
bool task_set_id(struct task *task, const char *id, struct fault *fault);

bool task_has_ended(const struct task *task);

bool task_look(struct task *task, struct link *link, struct fault *fault);

/* Shows its progress until it has ended. */
bool task_await(struct task *task, struct link *link, struct fault *fault);

/* `action` is cancel or resume. */
bool task_steer(struct task *task, struct link *link, const char *action, struct fault *fault);

/* The paths, with commas between them, that a summary leaves out. `analysis` may be NULL. */
struct long_outputs {
    char text[2000];
};
struct long_outputs task_long_outputs(const struct analysis *analysis);

bool task_fetch_summary(struct task *task, struct link *link, struct fault *fault);

/* Frees an array of them. */
void tasks_free(struct task *tasks, size_t count);
