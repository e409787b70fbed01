/* Everything that the routes act on. */
#pragma once

#include "api/sources/roots.h"
#include "server/jobs/callbacks.h"
#include "server/jobs/planning.h"
#include "server/jobs/queue.h"
#include "server/settings.h"

struct service {
    const struct settings *settings;
    struct roots roots;
    struct state state;
    struct budget budget;
    struct queue queue;
    struct planning_gate planning;
    struct callbacks callbacks;
    /* This is held while a job is added, resumed or removed, or an upload is removed, so that the
     * checks made first stay true. A write to a file may take it to make room (spare.h), so its
     * holder writes no file and waits for no worker. */
    pthread_mutex_t changing;
    atomic_bool stopping;
    int64_t ended_at_trim; /* So many jobs had ended when memory was last given back. */
    atomic_uint_least64_t dropped_bytes; /* of accumulators, since the start */
};

/* Returns how many threads the request may use. */
static inline int service_threads(const struct service *service, const struct request *request) {
    int64_t most = service->settings->threads;
    return (int)(request->threads > 0 && request->threads < most ? request->threads : most);
}
