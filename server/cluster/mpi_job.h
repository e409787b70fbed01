/* One job on all ranks. The first leads: it has the calls of a run, and tells the others what each
 * asks of them. Where the ranks split the pairs, all make every call together; where they split the
 * frames, the first's run alone holds the result so far. */
#pragma once

#include "api/results/result.h"
#include "server/cluster/order.h"
#include "server/cluster/rounds.h"

struct mpi_job {
    struct ranks *ranks;
    struct opened_order opened;
    enum instruction_set instructions;
    struct budget budget;
    struct team team;
    struct warnings warnings;
    struct run *run;
    struct rounds rounds;
    double frames_a_step; /* It is used where the pairs are split. */
    uint64_t max_memory;
    bool is_started, is_dismissed;
};

/* The first rank drives the job with this. `fault` says why the job could not start, or is NULL. */
typedef void mpi_job_leader(struct mpi_job *mpi_job, const struct fault *fault, void *context);

/* Every rank calls this. The first hands over the order, or NULL for no job. It returns true if the
 * others are idle afterwards. */
bool mpi_job_run(struct ranks *ranks, json_t *order, mpi_job_leader *lead, void *context);

/* The rest is for the leader. */

/* Takes about a tenth of a second, unless a frame takes longer. */
bool mpi_job_step(struct mpi_job *mpi_job, struct fault *fault);

struct progress mpi_job_progress(struct mpi_job *mpi_job);

/* Tells whether the calls below may be made. */
bool mpi_job_has_accumulators(struct mpi_job *mpi_job);

double mpi_job_value(struct mpi_job *mpi_job);

/* The arrays go to a new ARRAYS_FILE in RANKS_FOLDER. The result must be closed after a failure
 * too. */
bool mpi_job_result(struct mpi_job *mpi_job, double seconds, struct result *result,
                    struct fault *fault);

/* Lets the other ranks go, so that none waits for a sign of life while the leader writes files.
 * None of the calls here may follow. */
void mpi_job_dismiss(struct mpi_job *mpi_job);

/* Replaces the job's accumulators. */
bool mpi_job_save(struct mpi_job *mpi_job, const char *about, bool durable, struct fault *fault);
