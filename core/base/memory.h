/* Arrays for the vector units, and a byte buffer that grows. */
#pragma once

#include "core/base/fault.h"

#include <stddef.h>

enum { CACHE_LINE = 64 };

/* Returns a zeroed array on a 64-byte boundary, or NULL if the size overflows or memory is short.
 * Free it with array_free. Large arrays are mapped and unmapped directly, so that a daemon's memory
 * does not grow over time. */
void *array_new(size_t count, size_t size);
void array_free(void *array);

/* A program that shares out memory may watch a thread, and make it wait before it gets an array or
 * a larger buffer. If `allow` returns false, memory is short. */
struct memory_watch {
    bool (*allow)(struct memory_watch *watch, size_t bytes);
};

/* Sets the calling thread's watch. NULL removes it. */
void memory_watch_thread(struct memory_watch *watch);

/* The daemon tells malloc to give each block of this size or more a mapping of its own. */
enum { OWN_MAPPING_BYTES = 4 << 20 };

/* Parsers may load this many bytes past a buffer's end. */
enum { BUFFER_SLACK = 64 };

/* A zeroed struct is an empty buffer with no limit. */
struct buffer {
    char *data;
    size_t size, capacity;
    size_t limit; /* Growing past it fails, and blames the memory limit. */
};

/* Makes room for `extra` more bytes and for BUFFER_SLACK after them. */
bool buffer_reserve(struct buffer *buffer, size_t extra, struct fault *fault);
bool buffer_append(struct buffer *buffer, const void *bytes, size_t count, struct fault *fault);
void buffer_free(struct buffer *buffer);
