/* Notices a rank that hangs. A rank that computes or waits for another ticks all the time, and
 * sends a sign of life about once a second. One that is stopped, or stuck in a file system, does
 * not. The first rank listens to all others. The second listens to the first, unless the daemon
 * does. */
#pragma once

#include <stdbool.h>

struct watch;

/* The rank that this one has not heard for the longest. */
struct silence {
    int rank;
    double seconds;
};

/* All ranks call it together. `limit` is the silence that must be noticed, or 0. It returns NULL if
 * there is no memory. */
struct watch *watch_open(double limit, bool first_is_watched);

/* Call it often. Returns false at once unless it is time to send and listen again. */
bool watch_tick(struct watch *watch, struct silence *longest);

/* All ranks call it, between ticks, until it returns true: then no sign of life is left under way.
 * From its first call on, a rank sends none, and only the first rank listens. */
bool watch_wind_up(struct watch *watch);
void watch_close(struct watch *watch);
