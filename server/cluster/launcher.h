/* The process that --launcher names, with trajd-mpi under it. It does not outlive the daemon. */
#pragma once

#include "core/base/memory.h"
#include "server/settings.h"

#include <jansson.h>
#include <sys/types.h>

struct launcher {
    const char *job; /* for the log */
    pid_t pid;       /* 0 unless it runs */
    int input, output, errors, lifeline;
    struct buffer heard;      /* from its output, and not yet taken */
    struct buffer complaints; /* what else it has printed */
};

/* Refuses, with the reason, where this daemon cannot start so many ranks. */
bool launcher_check(const struct settings *settings, int64_t ranks, struct fault *fault);

/* The most ranks that it can start. */
int64_t launcher_max_ranks(const struct settings *settings);

/* Stop it also after a failure. */
bool launcher_start(struct launcher *launcher, const struct settings *settings, const char *job,
                    int64_t ranks, struct fault *fault);

/* Is called about ten times a second during a wait, and ends it by failing. */
typedef bool launcher_waiting(void *context, struct fault *fault);

/* Sends the message, which it takes, and waits for the answer. Where the launcher ends instead, the
 * fault quotes it. */
json_t *launcher_ask(struct launcher *launcher, json_t *message, launcher_waiting *while_waiting,
                     void *context, struct fault *fault);

/* Ends its input and, unless it `is_busy`, gives it time to end by itself. */
void launcher_stop(struct launcher *launcher, bool is_busy);
