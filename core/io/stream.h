/* Bytes that are read once, in order: all that most formats need. */
#pragma once

#include "core/base/fault.h"

#include <stddef.h>

struct stream {
    /* Reads up to `capacity` bytes; none means the end. */
    bool (*read)(struct stream *stream, void *into, size_t capacity, size_t *count,
                 struct fault *fault);
    /* Passes over up to `bytes` without reading them. NULL where that is not possible. */
    uint64_t (*skip)(struct stream *stream, uint64_t bytes);
    /* Of a live stream: the bytes that can be read without waiting. Else NULL. */
    uint64_t (*ready)(struct stream *stream);
    /* Of a regular file, for the formats that need random access. Else NULL. */
    int (*descriptor)(struct stream *stream);
    void (*close)(struct stream *stream);
    int64_t size;      /* of what `read` gives in all; -1 if unknown */
    uint64_t position; /* in the file as stored, for progress */
};

/* A regular file, as long as it is now. Takes the descriptor, also on failure. */
struct stream *stream_from_file(int fd, struct fault *fault);

/* A trajectory's files, in order. */
struct source {
    size_t parts;
    uint64_t bytes; /* of all parts, as stored; 0 if unknown */
    /* Reading may wait long, so only the team's leader reads. It cannot be opened again. */
    bool live;
    struct stream *(*open)(const struct source *source, size_t part, struct fault *fault);
    const char *(*name)(const struct source *source, size_t part);
};
