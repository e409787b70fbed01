/* Everything that the routes act on. */
#pragma once

#include "server/jobs/callbacks.h"
#include "server/jobs/queue.h"
#include "server/settings.h"
#include "server/sources/roots.h"

struct service {
    const struct settings *settings;
    struct roots roots;
    struct state state;
    struct budget budget;
    struct queue queue;
    struct callbacks callbacks;
    /* Held to add, resume or remove a job or to remove an upload, so that what one of them has
     * checked stays true. Workers never take it. */
    pthread_mutex_t changing;
    atomic_bool stopping;
};

/* The threads that a request gets. */
static inline int service_threads(const struct service *service, const struct request *request) {
    int64_t most = service->settings->threads;
    return (int)(request->threads > 0 && request->threads < most ? request->threads : most);
}
