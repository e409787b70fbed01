/* Takes a job from its source to its end, or back into the queue. */
#pragma once

#include "server/jobs/service.h"

/* The queue's worker; `service` is a struct service. */
queue_worker worker_run;
