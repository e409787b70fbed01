/* Ends a job. Its files and its row are saved in such an order that no crash leaves a row that
 * promises more than the folder holds. */
#pragma once

#include "server/jobs/attempt.h"

/* Saves the result and the accumulators, if there are any, and sets the attempt's status. The
 * team's leader calls it while the run is open. `ok` is false if the run failed or was stopped.
 * Returns the result's tree, or NULL. */
json_t *ending_keep(struct attempt *attempt, bool ok);

/* Writes a claimed job's row and gives up the claim. The state in `status` may also be queued. */
void ending_publish(struct service *service, struct job *job, struct job_status status,
                    const json_t *result);
