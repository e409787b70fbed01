/* A child process for a library that damaged input can crash or hang. It starts as a copy of this
 * one without the large arrays, and talks to it over a socket. */
#pragma once

#include "core/base/fault.h"

#include <stddef.h>
#include <sys/types.h>

/* Zero is none. */
struct isolate {
    pid_t process;
    int socket;
};

/* Runs in the child, with that end of the socket. The child ends when it returns. */
typedef void isolate_work(const struct isolate *parent, void *context);

/* Of this process's descriptors the child keeps only `shared`, unless that is -1. */
bool isolate_start(struct isolate *child, int shared, isolate_work *work, void *context,
                   struct fault *fault);
void isolate_stop(struct isolate *child);

/* For either end. False if the other has gone. */
bool isolate_send(const struct isolate *other, const void *bytes, size_t count);
bool isolate_receive(const struct isolate *other, void *bytes, size_t count);

/* For the child: from now on it can open no file and no socket. */
bool isolate_forbid_opening(void);

/* For the child: it is killed after so many seconds, or with 0 never. */
void isolate_set_deadline(unsigned seconds);
