/* Reads and writes that transfer every byte or fail, and walks through folders. */
#pragma once

#include "core/base/fault.h"

#include <stddef.h>

/* A program that shares out a disk may set a guard, which then sees every file_write_at. */
struct write_guard {
    /* This is called first, with the offset at which the write will end. */
    bool (*allow)(struct write_guard *guard, int fd, uint64_t end, struct fault *fault);
    /* This is called when the system had no space for a write that was allowed. */
    void (*found_full)(struct write_guard *guard);
};

/* Call this while no other thread writes. NULL removes the guard. */
void file_guard_writes(struct write_guard *guard);

bool file_write_at(int fd, const void *bytes, size_t count, uint64_t offset, struct fault *fault);

/* Opens a file in TMPDIR or /tmp that has no name, and so goes with its last user. Returns -1 on
 * failure. Write to it with the second, whose message says where the file is. */
int file_open_unnamed(struct fault *fault);
bool file_write_unnamed(int fd, const void *bytes, size_t count, uint64_t offset,
                        struct fault *fault);

/* Fails if the file ends first. */
bool file_read_at(int fd, void *bytes, size_t count, uint64_t offset, struct fault *fault);

/* Closes the descriptor unless it is -1, and sets it to -1. */
void file_close_if_open(int *fd);

/* Returns a number above every open descriptor. It stands in for closefrom, which needs glibc 2.34.
 */
int file_descriptor_bound(void);

/* Calls `visit` for each entry of a folder but . and .., until it returns false. */
typedef bool folder_visitor(void *context, const char *name);
bool folder_each(int folder, folder_visitor *visit, void *context);

/* Removes a file, or a folder with all that is in it, as far as that is possible. */
void folder_remove(int parent, const char *name);
