/* Starts, maintains and stops the service. */
#pragma once

#include "server/jobs/service.h"

/* Opens the state folder and queues the jobs that had not ended, but starts none. On failure there
 * is nothing to close. */
bool service_open(struct service *service, const struct settings *settings, struct fault *fault);

/* Does the periodic upkeep, such as removing what is past --retention. Call it about once a
 * second. */
void service_tend(struct service *service);

/* Asks every job to save itself. Returns false if some have not by the monotonic `deadline`. */
bool service_stop(struct service *service, double deadline);

/* Call this once the service has stopped and no request is left. */
void service_close(struct service *service);
