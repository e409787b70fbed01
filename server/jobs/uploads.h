/* Trajectories that are kept for several jobs. Functions that give JSON give a new reference. */
#pragma once

#include "server/jobs/service.h"

/* Reads the first frame, and keeps the file. `name` and `format` may be NULL. */
json_t *uploads_add(struct service *service, struct draft *draft, const char *name,
                    const char *format, struct fault *fault);

json_t *uploads_get(struct service *service, const char *id, struct fault *fault);

/* Newest first, from before the number `before`. */
json_t *uploads_list(struct service *service, int64_t before, int64_t limit, struct fault *fault);

/* Refuses one that a job needs. */
bool uploads_delete(struct service *service, const char *id, struct fault *fault);

/* Restarts the retention of those that the request reads. */
void uploads_touch(struct service *service, const struct request *request);
