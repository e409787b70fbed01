/* A stream gives bytes once and in order, which is all that most formats need. */
#pragma once

#include "core/base/fault.h"

#include <stddef.h>

struct stream {
    /* Reads up to `capacity` bytes. A count of 0 means the end. */
    bool (*read)(struct stream *stream, void *into, size_t capacity, size_t *count,
                 struct fault *fault);
    /* Passes over up to `bytes` without reading them. It is NULL for a stream that cannot. */
    uint64_t (*skip)(struct stream *stream, uint64_t bytes);
    /* Returns how many bytes can be read without waiting. It is NULL unless the stream is live. */
    uint64_t (*ready)(struct stream *stream);
    /* Returns the descriptor, for formats that need random access. It is NULL unless the stream is
     * a regular file. */
    int (*descriptor)(struct stream *stream);
    void (*close)(struct stream *stream);
    bool is_followed;  /* a file that may still be written, so that its end is no sure end */
    int64_t size;      /* of what `read` gives in all; -1 if unknown */
    uint64_t position; /* in the file as stored, for progress */
};

/* Streams a regular file up to its present length. It owns the descriptor, even if it fails. */
struct stream *stream_from_file(int fd, struct fault *fault);

/* A source is a trajectory's files in order. Each file is called a part. */
struct source {
    size_t parts;
    uint64_t bytes; /* of all parts, as stored; 0 if unknown */
    /* A live source is still being written. Reading it may wait long, so only the team's leader
     * reads, and it cannot be opened twice. */
    bool live;
    struct stream *(*open)(const struct source *source, size_t part, struct fault *fault);
    const char *(*name)(const struct source *source, size_t part);
    /* Where each rank of a simulation wrote a file, a part is only the first piece of its frames.
     * `open` and `name` give the others of part p under the numbers from more_pieces[p] up to
     * more_pieces[p + 1]. It is NULL for any other source. */
    const size_t *more_pieces;
};

static inline size_t source_pieces(const struct source *source, size_t part) {
    return source->more_pieces ? 1 + source->more_pieces[part + 1] - source->more_pieces[part] : 1;
}
