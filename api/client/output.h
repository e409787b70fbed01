/* Where results go: to the screen, or to the files of -o. */
#pragma once

#include "api/client/task.h"

/* Before any job runs: fails for what could not be written, or would replace a source. */
bool outputs_check(const struct client_options *options, const struct task *tasks, size_t count,
                   struct fault *fault);

bool outputs_want_trajectory(const struct client_options *options);

/* Prints and saves what the tasks have, with their warnings. Reports its own failures. */
bool outputs_deliver(const struct client_options *options, struct link *link,
                     const struct task *tasks, size_t count);
