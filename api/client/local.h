/* Tasks that trajctl runs itself, with no daemon. */
#pragma once

#include "api/client/task.h"

/* Fails for what only a daemon can do. */
bool local_check(const struct client_options *options, struct fault *fault);

/* Runs the task to its end, shows its progress, and gives it a summary. The source is a FILE or
 * a --path. */
bool local_run(struct task *task, const struct client_options *options, struct fault *fault);

/* Writes an export of the first task, and for a plot draws the others beside it. */
bool local_export(const struct task *const *tasks, size_t count, struct export_order order,
                  FILE *file, struct fault *fault);

/* It takes NULL too. */
void local_free(struct local_task *local);
