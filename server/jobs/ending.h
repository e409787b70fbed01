/* How a job ends: what is kept, and in which order, so that no crash leaves a row that promises
 * more than the folder holds. */
#pragma once

#include "server/jobs/attempt.h"

/* While the run is open, on its team's leader: keeps the result and the accumulators, as far as
 * there are any, and sets the attempt's status. `ok` is false if the run failed or was stopped.
 * Returns the result's tree, or NULL. */
json_t *ending_keep(struct attempt *attempt, bool ok);

/* For a claimed job: writes its row and gives up the claim. `status` may also be queued. */
void ending_publish(struct service *service, struct job *job, struct job_status status,
                    const json_t *result);
