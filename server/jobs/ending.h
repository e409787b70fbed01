/* Ends a job. Its files and its row are saved in such an order that no crash leaves a row that
 * promises more than the folder holds. */
#pragma once

#include "server/jobs/attempt.h"

/* Saves the result and the accumulators, if there are any, and sets the attempt's status. The
 * team's leader calls it while the run is open. `ok` is false if the run failed or was stopped.
 * Returns the result's tree, or NULL. */
json_t *ending_keep(struct attempt *attempt, bool ok);

/* Removes what a failed job need not keep. Call it once the run is closed. */
void ending_tidy(struct attempt *attempt);

/* Writes a claimed job's row and gives up the claim. The state in `status` may also be queued. */
void ending_publish(struct service *service, struct job *job, struct job_status status,
                    const json_t *result);

/* Writes the rows of the failed jobs for which the disk had no room, and lets them leave the queue.
 * It takes `changing`. */
bool ending_save_unsaved(struct service *service, struct fault *fault);
