/* One worker's run of one job: what it holds, and how it shows and keeps its work so far. */
#pragma once

#include "server/jobs/inputs.h"
#include "server/sources/live.h"

struct attempt {
    struct wait_hooks wait_hooks;
    struct service *service;
    struct job *job;
    struct job_status status;
    int folder;
    struct team team;
    bool paused; /* the team's leader holds no token */
    struct warnings warnings;
    struct inputs inputs;
    struct stored own; /* its checkpoint, when it resumes */
    struct live live;
    struct run *run;
    struct remote *remote; /* in its place, once MPI ranks have taken over */
    struct fault fault;
    enum job_stop stopped;

    /* What a later attempt would begin from. */
    struct progress saved_progress;
    double saved_value;

    /* Monotonic times. */
    double began, seconds_before, first_fraction;
    double value_due, checkpoint_due, snapshot_due;
    struct progress valued, snapped; /* where the run stood for each */
};

void attempt_init(struct attempt *attempt, struct service *service, struct job *job);

/* As the calls of a run, wherever it is. */
bool attempt_has_accumulators(const struct attempt *attempt);
const struct estimate *attempt_estimate(const struct attempt *attempt);
const struct progress *attempt_progress(const struct attempt *attempt);
bool attempt_step(struct attempt *attempt);
double attempt_value(struct attempt *attempt);
void attempt_close_run(struct attempt *attempt);

/* May be NULL. */
const char *attempt_source_name(const struct attempt *attempt);

/* The run is about to take its first step. */
void attempt_begin_clocks(struct attempt *attempt);

/* Between two steps, and while a live source waits: shows the progress, and serves what is asked
 * for or due. False with a fault, or with `stopped` set. */
bool attempt_attend(struct attempt *attempt, struct fault *fault);

/* The result so far. Its arrays go to `arrays`, which it takes. */
bool attempt_result(struct attempt *attempt, int arrays, struct result *result,
                    struct fault *fault);

/* Replaces the job's accumulators with the run's. */
bool attempt_save(struct attempt *attempt, bool durable, struct fault *fault);

/* Writes the job's row as a later attempt should find it. */
bool attempt_record(struct attempt *attempt, struct fault *fault);

/* Takes back the token that a wait gave up. */
void attempt_wake(struct attempt *attempt);
