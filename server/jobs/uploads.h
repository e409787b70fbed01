/* Uploads are trajectories that are kept for several jobs. JSON is returned as a new reference. */
#pragma once

#include "server/jobs/service.h"

/* Reads the first frame, and keeps the file. `name` and `format` may be NULL. */
json_t *uploads_add(struct service *service, struct draft *draft, const char *name,
                    const char *format, struct fault *fault);

/* Makes a draft, under the name that it has already, with the bytes of a file in the state folder.
 * They are copied only if the file system has no hard links. Call draft_close even after a failure.
 */
bool uploads_link(const struct state *state, int folder, const char *name, struct draft *draft,
                  struct fault *fault);

/* Makes a new draft with the bytes of an upload, in the same way. */
bool uploads_lend(struct service *service, const char *id, struct draft *draft,
                  struct fault *fault);

json_t *uploads_get(struct service *service, const char *id, struct fault *fault);

/* Lists the uploads whose number is below `before`, newest first. */
json_t *uploads_list(struct service *service, int64_t before, int64_t limit, struct fault *fault);

/* Refuses an upload that a job needs. */
bool uploads_delete(struct service *service, const char *id, struct fault *fault);

/* Restarts the retention period of the uploads that the request reads. */
void uploads_touch(struct service *service, const struct request *request);
