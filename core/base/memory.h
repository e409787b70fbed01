/* Arrays for the vector units, and a byte buffer that grows. */
#pragma once

#include "core/base/fault.h"

#include <stddef.h>

enum { CACHE_LINE = 64 };

/* A zeroed array on a 64-byte boundary, or NULL if the size overflows or memory is short. Large
 * ones come straight from the system and go straight back, so a daemon's memory does not creep. */
void *array_new(size_t count, size_t size);
void array_free(void *array);

/* From this size the daemon has malloc give each block a mapping of its own. */
enum { OWN_MAPPING_BYTES = 4 << 20 };

/* Parsers may load this many bytes past a buffer's end. */
enum { BUFFER_SLACK = 64 };

/* Zero is an empty buffer with no limit. */
struct buffer {
    char *data;
    size_t size, capacity;
    size_t limit; /* Growing past it fails, and blames the memory limit. */
};

/* Makes room for `extra` more bytes and the slack. */
bool buffer_reserve(struct buffer *buffer, size_t extra, struct fault *fault);
bool buffer_append(struct buffer *buffer, const void *bytes, size_t count, struct fault *fault);
void buffer_free(struct buffer *buffer);
