/* The command that starts a job's ranks. No shell sees it, and no user's text is in it. */
#pragma once

#include "server/settings.h"

#include <limits.h>

/* Both lists end with NULL. A command that is all zeros can be freed. */
struct command {
    char **words;
    char **environment; /* Its texts are borrowed. */
};

/* Finds the trajd-mpi that is beside this program. */
bool command_find_program(char path[PATH_MAX], struct fault *fault);

/* Spaces separate the launcher's words, unless they are in quotes of either kind. The command must
 * be freed after a failure too. */
bool command_make(struct command *command, const struct settings *settings, int64_t ranks,
                  struct fault *fault);
void command_free(struct command *command);
