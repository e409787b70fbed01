/* Starts, tends and stops the service. */
#pragma once

#include "server/jobs/service.h"

/* Opens the state folder and takes up the jobs that had not ended, but starts none. On failure
 * there is nothing to close. */
bool service_open(struct service *service, const struct settings *settings, struct fault *fault);

/* To be called every second or so: removes what --retention no longer keeps, among other things. */
void service_tend(struct service *service);

/* Has every job save itself. False if some have not by the monotonic `deadline`. */
bool service_stop(struct service *service, double deadline);

/* Once it has stopped and no request is left. */
void service_close(struct service *service);
