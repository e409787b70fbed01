/* Runs a library that damaged input can crash or hang in a child process. The child starts as a
 * copy of this process without the large arrays, and the two talk over a socket. */
#pragma once

#include "core/base/fault.h"

#include <stddef.h>
#include <sys/types.h>

/* A zeroed struct means that there is no child. */
struct isolate {
    pid_t process;
    int socket;
};

/* Runs in the child, with that end of the socket. The child ends when it returns. */
typedef void isolate_work(const struct isolate *parent, void *context);

/* Starts the child. It keeps none of this process's descriptors but `shared`, which may be -1. */
bool isolate_start(struct isolate *child, int shared, isolate_work *work, void *context,
                   struct fault *fault);
void isolate_stop(struct isolate *child);

/* Either process may call these. They return false if the other has gone. */
bool isolate_send(const struct isolate *other, const void *bytes, size_t count);
bool isolate_receive(const struct isolate *other, void *bytes, size_t count);

/* After the child calls this, it can open no file and no socket. */
bool isolate_forbid_opening(void);

/* The child calls this to be killed after so many seconds. 0 cancels the deadline. */
void isolate_set_deadline(unsigned seconds);
