/* The process that --launcher names, with trajd-mpi under it. It does not outlive the daemon. */
#pragma once

#include "core/base/memory.h"
#include "server/settings.h"

#include <jansson.h>
#include <sys/types.h>

struct launcher {
    const char *job; /* The log names this job. */
    pid_t pid;       /* It is 0 unless the launcher runs. */
    int input, output, errors, lifeline;
    struct buffer heard;      /* This output has not been taken yet. */
    struct buffer complaints; /* It holds whatever else the launcher printed. */

    double hang_seconds;
    bool has_started, has_answered;
    double silent_seconds; /* It counts only the time that was spent waiting for an answer. */
    int reported_rank;     /* The first rank has not heard this one for a while, unless it is 0. */
};

/* Refuses, with the reason, where this daemon cannot start so many ranks. */
bool launcher_check(const struct settings *settings, int64_t ranks, struct fault *fault);

/* Returns the most ranks that this daemon can start. */
int64_t launcher_max_ranks(const struct settings *settings);

/* The launcher must be stopped after a failure too. */
bool launcher_start(struct launcher *launcher, const struct settings *settings, const char *job,
                    int64_t ranks, struct fault *fault);

/* It is called about ten times a second during a wait, and ends the wait by failing. */
typedef bool launcher_waiting(void *context, struct fault *fault);

/* Sends the message, which it takes, and waits for the answer. Where the launcher ends instead, the
 * fault quotes it. It also fails if the first rank hangs. */
json_t *launcher_ask(struct launcher *launcher, json_t *message, launcher_waiting *while_waiting,
                     void *context, struct fault *fault);

/* Returns the rank that has been silent for some seconds, or -1. */
int launcher_silent_rank(const struct launcher *launcher);

/* Ends its input and, unless it `is_busy`, gives it time to end by itself. */
void launcher_stop(struct launcher *launcher, bool is_busy);
