/* Runs a job until it ends or goes back into the queue. */
#pragma once

#include "server/jobs/service.h"

/* The queue calls this with a struct service as its context. */
queue_worker worker_run;
