#include "api/sources/live.h"

#include "core/base/common.h"
#include "core/base/file.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

struct live_stream {
    struct stream stream;
    struct live *live;
    /* The rest is for a growing file. */
    int fd;
    double last_growth;
    char tail[64]; /* the last bytes read, to see that they are still there */
    size_t tail_size;
};

bool live_read(struct live *live, live_attempt *attempt, struct stream *stream, void *into,
               size_t capacity, size_t *count, struct fault *fault) {
    bool ended = false;
    *count = 0;
    bool ok = attempt(stream, into, capacity, count, false, &ended, fault);
    while (ok && *count == 0 && !ended) {
        ok = live->wait_hooks->idle(live->wait_hooks, fault) &&
             attempt(stream, into, capacity, count, true, &ended, fault);
    }
    live->wait_hooks->wake(live->wait_hooks);
    stream->position += *count;
    return ok;
}

static bool pipe_attempt(struct stream *stream, void *into, size_t capacity, size_t *count,
                         bool may_wait, bool *ended, struct fault *fault) {
    struct live *live = ((struct live_stream *)stream)->live;
    if (poll(&(struct pollfd){live->pipe, POLLIN}, 1, may_wait ? LIVE_WAIT_MILLISECONDS : 0) <= 0) {
        return true;
    }
    ssize_t got = read(live->pipe, into, capacity);
    if (got < 0) {
        return errno == EAGAIN || errno == EINTR || FAIL_ERRNO(fault, "read the body");
    }
    *count = (size_t)got;
    *ended = got == 0;
    live->broke = *ended && !*live->pipe_is_whole;
    return !live->broke || FAIL(fault, FAULT_CONFLICT, "the body broke off before its end");
}

static bool pipe_read(struct stream *stream, void *into, size_t capacity, size_t *count,
                      struct fault *fault) {
    return live_read(((struct live_stream *)stream)->live, pipe_attempt, stream, into, capacity,
                     count, fault);
}

static uint64_t pipe_ready(struct stream *stream) {
    int bytes = 0;
    ioctl(((struct live_stream *)stream)->live->pipe, FIONREAD, &bytes);
    return (uint64_t)bytes;
}

static bool still_has_tail(const struct live_stream *file) {
    char now[sizeof file->tail];
    struct fault unused;
    return file_read_at(file->fd, now, file->tail_size, file->stream.position - file->tail_size,
                        &unused) &&
           memcmp(now, file->tail, file->tail_size) == 0;
}

/* A run that is started again may remove its old dump and write a new one under the same name. */
static bool was_replaced(const struct live_stream *file) {
    struct fault unused;
    struct stat held, named;
    int fd = files_open_part(file->live->growing, 0, &unused);
    bool replaced = fd >= 0 && fstat(fd, &named) == 0 && fstat(file->fd, &held) == 0 &&
                    named.st_ino != held.st_ino;
    file_close_if_open(&fd);
    return replaced;
}

static bool growing_attempt(struct stream *stream, void *into, size_t capacity, size_t *count,
                            bool may_wait, bool *ended, struct fault *fault) {
    /* Below this the tail could be a header, whose frame count the writer keeps up to date. */
    enum { HEADER_BYTES = 512 };
    struct live_stream *file = (struct live_stream *)stream;
    if (may_wait) {
        poll(NULL, 0, LIVE_WAIT_MILLISECONDS);
    }
    /* Opening the path again also makes NFS look at the file's length. */
    bool replaced = may_wait && was_replaced(file);
    ssize_t got = pread(file->fd, into, capacity, (off_t)stream->position);
    if (got < 0) {
        return errno == EINTR || FAIL_ERRNO(fault, "read the trajectory");
    }
    if (!still_has_tail(file) || (got == 0 && replaced)) {
        return FAIL(fault, FAULT_CONFLICT, "the file was written anew while it was being followed");
    }
    *count = (size_t)got;
    if (got > 0) {
        file->last_growth = monotonic_seconds();
        bool in_header = stream->position + *count < HEADER_BYTES;
        file->tail_size = in_header ? 0 : min_size(*count, sizeof file->tail);
        memcpy(file->tail, (char *)into + *count - file->tail_size, file->tail_size);
    }
    *ended = monotonic_seconds() - file->last_growth > file->live->idle_seconds;
    return true;
}

static bool growing_read(struct stream *stream, void *into, size_t capacity, size_t *count,
                         struct fault *fault) {
    return live_read(((struct live_stream *)stream)->live, growing_attempt, stream, into, capacity,
                     count, fault);
}

static uint64_t growing_ready(struct stream *stream) {
    struct stat status;
    bool known = fstat(((struct live_stream *)stream)->fd, &status) == 0;
    return known ? max_size((size_t)status.st_size, stream->position) - stream->position : 0;
}

static void close_stream(struct stream *stream) {
    file_close_if_open(&((struct live_stream *)stream)->fd);
    free(stream);
}

static struct stream *new_stream(struct live *live, int fd, struct stream calls,
                                 struct fault *fault) {
    struct live_stream *made = malloc(sizeof *made);
    if (!made) {
        file_close_if_open(&fd);
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    calls.close = close_stream;
    calls.size = -1;
    *made = (struct live_stream){calls, live, fd, monotonic_seconds()};
    return &made->stream;
}

struct stream *live_open_pipe(struct live *live, struct fault *fault) {
    return new_stream(live, -1, (struct stream){.read = pipe_read, .ready = pipe_ready}, fault);
}

struct stream *live_open_growing(struct live *live, struct fault *fault) {
    if (live->growing->more_pieces) {
        (void)FAIL_INVALID(fault, "follow", "follow needs the path of one file");
        return NULL;
    }
    int fd = files_open_part(live->growing, 0, fault);
    struct stream calls = {.read = growing_read, .ready = growing_ready, .is_followed = true};
    return fd < 0 ? NULL : new_stream(live, fd, calls, fault);
}

static struct stream *open_part(const struct source *source, size_t part, struct fault *fault) {
    (void)part;
    struct live *live = (struct live *)source;
    return live->opener(live, fault);
}

static const char *name_part(const struct source *source, size_t part) {
    (void)part;
    const char *name = ((const struct live *)source)->name;
    return name ? name : "";
}

const struct source *live_source(struct live *live, live_opener *opener) {
    live->opener = opener;
    live->source = (struct source){.parts = 1, .live = true, .open = open_part, .name = name_part};
    return &live->source;
}
