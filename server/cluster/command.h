/* The command that starts a job's ranks. No shell sees it, and no user's text is in it. */
#pragma once

#include "core/base/fault.h"

#include <limits.h>

/* Both end with NULL. Zero can be freed. */
struct command {
    char **words;
    char **environment; /* its texts are borrowed */
};

/* The trajd-mpi that is beside this program. */
bool command_find_program(char path[PATH_MAX], struct fault *fault);

/* The launcher's words are apart by spaces, unless they are in quotes of either kind. Free it also
 * after a failure. */
bool command_make(struct command *command, const char *launcher, int64_t ranks,
                  struct fault *fault);
void command_free(struct command *command);
