/* Sources whose bytes arrive over time: a body in flight, a file that grows, a download. */
#pragma once

#include "server/sources/files.h"

#include <stdatomic.h>

/* The longest that a live stream waits without calling `idle`. */
enum { LIVE_WAIT_MILLISECONDS = 100 };

/* How a waiting stream keeps its job responsive. */
struct wait_hooks {
    /* Before each short wait. False gives up, with the reason. */
    bool (*idle)(struct wait_hooks *wait_hooks, struct fault *fault);
    /* When the waits are over. */
    void (*wake)(struct wait_hooks *wait_hooks);
};

struct live;
typedef struct stream *live_opener(struct live *live, struct fault *fault);

/* Set the fields that the kind needs, then call live_source. */
struct live {
    struct source source;
    live_opener *opener;
    struct wait_hooks *wait_hooks;
    const char *name;
    double idle_seconds;

    int pipe;
    const atomic_bool *pipe_is_whole; /* set before the other end is closed, if all was sent */

    const struct files *growing;

    const char *url;
    struct text_list allowed_hosts;
    double min_bytes_a_second; /* over `idle_seconds` */

    bool broke; /* the sender went away before the end */
};

live_opener live_open_pipe, live_open_growing;

/* One attempt to read. It sets `ended` at the end, and waits only briefly, and only if `may_wait`.
 */
typedef bool live_attempt(struct stream *stream, void *into, size_t capacity, size_t *count,
                          bool may_wait, bool *ended, struct fault *fault);

/* A stream's `read`, from its attempts. */
bool live_read(struct live *live, live_attempt *attempt, struct stream *stream, void *into,
               size_t capacity, size_t *count, struct fault *fault);

const struct source *live_source(struct live *live, live_opener *opener);
