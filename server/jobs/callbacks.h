/* Posts ended jobs to their `callback`. What is still owed is in the database, so it is sent after
 * a restart too: at least once, and rarely twice. */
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

/* A job with a callback has ended. */
void callbacks_wake(struct callbacks *callbacks);
