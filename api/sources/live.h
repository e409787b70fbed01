/* Sources whose bytes arrive over time: a body in flight, a file that grows, a download. */
#pragma once

#include "api/sources/files.h"

#include <stdatomic.h>

/* A live stream waits at most this long without calling `idle`. */
enum { LIVE_WAIT_MILLISECONDS = 100 };

/* A waiting stream calls these to keep its job responsive. */
struct wait_hooks {
    /* This is called before each short wait. If it fails, so does the read. */
    bool (*idle)(struct wait_hooks *wait_hooks, struct fault *fault);
    /* This is called when the waiting is over. */
    void (*wake)(struct wait_hooks *wait_hooks);
};

struct live;
typedef struct stream *live_opener(struct live *live, struct fault *fault);

/* Set the fields that the opener needs, then call live_source. */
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
    double min_bytes_a_second; /* averaged over `idle_seconds` */

    bool broke;   /* the sender went away before the end */
    bool changed; /* a download cannot go on, because its file has changed */
};

live_opener live_open_pipe, live_open_growing;

/* Tries once to read, and sets `ended` at the end of the source. It waits only if `may_wait`, and
 * then briefly. */
typedef bool live_attempt(struct stream *stream, void *into, size_t capacity, size_t *count,
                          bool may_wait, bool *ended, struct fault *fault);

/* Implements a stream's `read` by repeating `attempt`. */
bool live_read(struct live *live, live_attempt *attempt, struct stream *stream, void *into,
               size_t capacity, size_t *count, struct fault *fault);

const struct source *live_source(struct live *live, live_opener *opener);
