/* Random access for the formats that need it. A regular file is read in place, and any other stream
 * is first copied into memory. */
#pragma once

#include "core/io/input.h"

struct whole_file {
    int fd; /* the stream's, or -1 with a copy */
    uint64_t size;
    struct buffer copy;
};

/* Call this before anything is taken from the input. `kind` names the format in a message. */
bool whole_file_open(struct whole_file *file, struct input *input, uint64_t max_memory,
                     const char *kind, struct fault *fault);
void whole_file_close(struct whole_file *file);

static inline bool whole_file_holds(const struct whole_file *file, uint64_t offset,
                                    uint64_t count) {
    return offset <= file->size && count <= file->size - offset;
}

/* Appends a range of the file to the buffer. It fails if the file does not hold those bytes. */
bool whole_file_append(const struct whole_file *file, uint64_t offset, uint64_t count,
                       struct buffer *into, struct fault *fault);
