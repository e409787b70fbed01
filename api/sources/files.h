/* A source made of files on disk: those that match a user's path, or one that the daemon keeps. */
#pragma once

#include "api/sources/pattern.h"
#include "core/io/stream.h"

/* One that is all zeros can be closed. */
struct files {
    struct source source;
    struct names paths;
    size_t *more_pieces;       /* as the source has it */
    const struct roots *roots; /* NULL for a kept file */
    char *name;                /* the user's name for a kept file */
    size_t root_length;        /* the bytes at the start of each path that the user did not write */
};

/* Finds the files that a user's path matches. A fault names `parameter`. */
bool files_find(struct files *files, const struct roots *roots, const char *path,
                const char *parameter, struct fault *fault);

/* Uses a file that the daemon keeps. `name` is the user's name for it, or NULL. */
bool files_kept(struct files *files, const char *path, const char *name, struct fault *fault);

void files_close(struct files *files);

/* Returns a descriptor of one of the files, or -1. */
int files_open_part(const struct files *files, size_t part, struct fault *fault);

/* Whether one of the files is the one that `other` describes. */
bool files_include(const struct files *files, const struct stat *other);

/* Returns a checksum of the files' names, sizes and times. It is 0 for kept files, which never
 * change. */
uint32_t files_digest(const struct files *files);

/* Returns a checksum for a file that grows, from both ends of its first `bytes`. */
uint32_t files_digest_start(const struct files *files, uint64_t bytes);
