#include "server/http/watchdog.h"

#include "core/base/common.h"

#include <math.h>
#include <stdlib.h>
#include <sys/socket.h>

struct watched *watchdog_add(struct watchdog *watchdog, int socket, double seconds) {
    struct watched *watched = calloc(1, sizeof *watched);
    if (!watched) {
        return NULL;
    }
    watched->socket = socket;
    watched_allow(watched, seconds);
    pthread_mutex_lock(&watchdog->lock);
    watched->next = watchdog->first;
    if (watched->next) {
        watched->next->previous = watched;
    }
    watchdog->first = watched;
    pthread_mutex_unlock(&watchdog->lock);
    return watched;
}

void watchdog_remove(struct watchdog *watchdog, struct watched *watched) {
    pthread_mutex_lock(&watchdog->lock);
    *(watched->previous ? &watched->previous->next : &watchdog->first) = watched->next;
    if (watched->next) {
        watched->next->previous = watched->previous;
    }
    pthread_mutex_unlock(&watchdog->lock);
    free(watched);
}

void watchdog_tend(struct watchdog *watchdog) {
    double now = monotonic_seconds();
    pthread_mutex_lock(&watchdog->lock);
    for (const struct watched *watched = watchdog->first; watched; watched = watched->next) {
        if (watched->deadline < now) {
            shutdown(watched->socket, SHUT_RDWR);
        }
    }
    pthread_mutex_unlock(&watchdog->lock);
}

void watched_allow(struct watched *watched, double seconds) {
    watched->counting_since = monotonic_seconds();
    watched->bytes_counted = 0;
    watched->deadline = watched->counting_since + seconds;
}

void watched_pause(struct watched *watched) {
    watched->seconds_left = watched->deadline - monotonic_seconds();
    watched->deadline = INFINITY;
}

void watched_resume(struct watched *watched, uint64_t count, struct sending_pace pace) {
    double now = monotonic_seconds();
    if (now - watched->counting_since > pace.burst_seconds) {
        watched->counting_since = now;
        watched->bytes_counted = 0;
    }
    watched->bytes_counted += count;
    if (watched->bytes_counted >= pace.bytes) {
        watched_allow(watched, pace.seconds);
    } else {
        watched->deadline = now + watched->seconds_left;
    }
}
