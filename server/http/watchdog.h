/* Closes the connections of clients that are silent or too slow. libmicrohttpd's own timeout is not
 * used: a single byte restarts it, and from version 1.0 it cannot differ between connections. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

/* One open connection. Only its own thread may pass it to the watched_ functions. */
struct watched {
    struct watched *previous, *next;
    int socket;
    bool is_one_too_many;    /* it is beyond --max-connections */
    _Atomic double deadline; /* on the monotonic clock */
    double seconds_left;     /* while the clock is stopped */
    double counting_since;
    uint64_t bytes_counted;
};

struct watchdog {
    pthread_mutex_t lock;
    struct watched *first;
};

/* Starts watching a socket, which must stay open until it is removed. Returns NULL if memory is
 * short. */
struct watched *watchdog_add(struct watchdog *watchdog, int socket, double seconds);
void watchdog_remove(struct watchdog *watchdog, struct watched *watched);

/* Shuts down each socket whose time is up. */
void watchdog_tend(struct watchdog *watchdog);

/* Gives the client this long, from now, for its next step. */
void watched_allow(struct watched *watched, double seconds);

/* Stops the client's clock, so that the daemon's own work and waits do not count against it. */
void watched_pause(struct watched *watched);

/* A sender earns `seconds` anew whenever `bytes` have come within `burst_seconds`. */
struct sending_pace {
    uint64_t bytes;
    double burst_seconds, seconds;
};

/* Starts the clock again after `count` bytes of a body. */
void watched_resume(struct watched *watched, uint64_t count, struct sending_pace pace);
