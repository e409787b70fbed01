/* One job on all ranks. The first leads: it has the calls of a run, and tells the others what each
 * asks of them. Where the ranks split the pairs, all make every call together; where they split the
 * frames, the first's run alone holds the result so far. */
#pragma once

#include "api/results/result.h"
#include "server/cluster/order.h"
#include "server/cluster/rounds.h"

struct ensemble {
    struct ranks *ranks;
    struct opened_order opened;
    enum instruction_set instructions;
    struct budget budget;
    struct team team;
    struct warnings warnings;
    struct run *run;
    struct rounds rounds;
    double frames_a_step; /* where the pairs are split */
    bool is_started;
};

/* What the first rank does with the job. `fault` says why it could not be started, or is NULL. */
typedef void ensemble_leader(struct ensemble *ensemble, const struct fault *fault, void *context);

/* Every rank calls this, the first with the order, which it takes, or with NULL for no job. True if
 * the others are idle afterwards. */
bool ensemble_run(struct ranks *ranks, json_t *order, ensemble_leader *lead, void *context);

/* The rest is for the leader. */

/* Takes about a tenth of a second, unless a frame takes longer. */
bool ensemble_step(struct ensemble *ensemble, struct fault *fault);

struct progress ensemble_progress(struct ensemble *ensemble);

/* Whether the calls below may be made. */
bool ensemble_has_accumulators(struct ensemble *ensemble);

double ensemble_value(struct ensemble *ensemble);

/* Its arrays go to a new ARRAYS_FILE in RANKS_FOLDER. Close it also after a failure. */
bool ensemble_result(struct ensemble *ensemble, double seconds, struct result *result,
                     struct fault *fault);

/* Replaces the job's accumulators. */
bool ensemble_save(struct ensemble *ensemble, const char *about, bool durable, struct fault *fault);
