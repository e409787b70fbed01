/* An attempt's run when it is on MPI ranks. The calls are those of a run, so the attempt decides as
 * for any job when to take a value, a partial result or a checkpoint. */
#pragma once

#include "server/cluster/launcher.h"
#include "server/cluster/messages.h"
#include "server/jobs/attempt.h"

struct remote {
    struct attempt *attempt;
    struct launcher launcher;
    struct estimate estimate;
    struct answer last; /* without its result */
    bool is_lost;       /* a call went unanswered, for the reason in `last` */
};

/* Takes the place of the attempt's run, which has been opened to plan. Waits until the ranks run,
 * and hears of a cancel meanwhile. Close it also after a failure. */
bool remote_start(struct attempt *attempt, bool resuming, struct fault *fault);
void remote_close(struct remote *remote);

bool remote_step(struct remote *remote, struct fault *fault);
double remote_value(struct remote *remote);

/* Sets the tree of a result that has its descriptors. */
bool remote_result(struct remote *remote, double seconds, struct result *result,
                   struct fault *fault);

/* Replaces the job's accumulators. */
bool remote_save(struct remote *remote, const char *about, bool durable, struct fault *fault);
