/* Files on disk as a source: those of a user's path, or one that the daemon keeps. */
#pragma once

#include "core/io/stream.h"
#include "server/sources/pattern.h"

/* Zero can be closed. */
struct files {
    struct source source;
    struct names paths;
    const struct roots *roots; /* NULL for a kept file */
    char *name;                /* of a kept file, as its user knows it */
    size_t root_length;        /* of the start of each path that its user did not write */
};

/* Faults are blamed on `parameter`. */
bool files_find(struct files *files, const struct roots *roots, const char *path,
                const char *parameter, struct fault *fault);

/* A file that the daemon itself named. `name` may be NULL. */
bool files_kept(struct files *files, const char *path, const char *name, struct fault *fault);

void files_close(struct files *files);

/* A descriptor, or -1. */
int files_open_part(const struct files *files, size_t part, struct fault *fault);

/* A number that changes when a user's files do: from their names, sizes and times. It is 0 for kept
 * files, which never change. */
uint32_t files_digest(const struct files *files);

/* The same for a file that grows, from both ends of its first `bytes`. */
uint32_t files_digest_start(const struct files *files, uint64_t bytes);
