/* An attempt is one worker's run of one job. It publishes the run's progress and saves its work. */
#pragma once

#include "api/sources/live.h"
#include "server/jobs/inputs.h"

struct attempt {
    struct wait_hooks wait_hooks;
    struct service *service;
    struct job *job;
    struct job_status status;
    int folder;
    struct team team;
    bool paused; /* the team's leader has given up its compute thread to wait */
    struct planner planner;
    struct warnings warnings;
    struct inputs inputs;
    struct stored own; /* the job's checkpoint, when it resumes */
    struct live live;
    struct run *run;
    struct remote *remote; /* replaces `run` once MPI ranks have taken over */
    struct fault fault;
    enum job_stop stopped;

    /* A later attempt would begin from these. */
    struct progress saved_progress;
    double saved_value;
    bool lacks_checkpoint; /* the last one did not fit on the disk */

    /* The times are seconds on the monotonic clock. */
    double began, seconds_before, first_fraction;
    double quiet_since; /* NaN unless its source is silent */
    double value_due, checkpoint_due, snapshot_due;
    struct progress value_progress, snapshot_progress; /* the progress when each was last made */
};

void attempt_init(struct attempt *attempt, struct service *service, struct job *job);

/* These call the run, whether it is in this process or on MPI ranks. */
bool attempt_has_accumulators(const struct attempt *attempt);
const struct estimate *attempt_estimate(const struct attempt *attempt);
const struct progress *attempt_progress(const struct attempt *attempt);
bool attempt_step(struct attempt *attempt);
double attempt_value(struct attempt *attempt);
void attempt_close_run(struct attempt *attempt);

/* Returns NULL if the source has no name. */
const char *attempt_source_name(const struct attempt *attempt);

/* Call this just before the run's first step. */
void attempt_begin_clocks(struct attempt *attempt);

/* Publishes the progress, and makes any value, snapshot or checkpoint that is asked for or due.
 * Call it between steps and while a live source waits. Returns false with a fault, or with
 * `stopped` set. */
bool attempt_attend(struct attempt *attempt, struct fault *fault);

/* Makes the result so far. Its arrays go to the descriptor `arrays`, which it takes over. */
bool attempt_result(struct attempt *attempt, int arrays, struct result *result,
                    struct fault *fault);

/* Replaces the job's accumulators with the run's. */
bool attempt_save(struct attempt *attempt, bool durable, struct fault *fault);

/* Writes the job's row as a later attempt should find it. */
bool attempt_record(struct attempt *attempt, struct fault *fault);

/* Takes back the compute thread that was given up for a wait. */
void attempt_wake(struct attempt *attempt);
