/* Posts ended jobs to their `callback`. Pending posts are kept in the database, so they survive a
 * restart. One may rarely be sent twice. */
#pragma once

#include "core/base/lists.h"
#include "server/jobs/database.h"

#include <pthread.h>
#include <stdatomic.h>

enum { CALLBACK_THREADS = 4 };

struct callbacks {
    struct database *database;
    struct text_list allowed_hosts;
    pthread_mutex_t lock;
    pthread_cond_t wake;
    pthread_t threads[CALLBACK_THREADS];
    size_t thread_count;
    atomic_bool stopping;
};

void callbacks_start(struct callbacks *callbacks, struct database *database,
                     struct text_list allowed_hosts);
void callbacks_stop(struct callbacks *callbacks);

/* Call this when a job with a callback has ended. */
void callbacks_wake(struct callbacks *callbacks);
