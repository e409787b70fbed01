/* Keeps a second daemon out of a state folder.
 *
 * A lock on a file does that on one machine. A network file system may keep such locks to each
 * machine, or have none. There the daemon also writes its name and the time to a file every second,
 * and another that sees the file change stays out. */
#pragma once

#include "core/base/fault.h"

#include <pthread.h>

struct folder_lock {
    int folder, fd;
    const char *network; /* the name of the network file system, or NULL */
    bool has_file_lock;

    char machine[128], signature[160];
    pthread_mutex_t mutex;
    pthread_cond_t wake;
    pthread_t thread;
    bool is_signing;
};

/* Call folder_lock_release even after a failure. */
bool folder_lock_take(struct folder_lock *lock, const char *path, struct fault *fault);
void folder_lock_release(struct folder_lock *lock);
