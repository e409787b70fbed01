/* The daemon's own secrets, which no job may read even where they lie under a data root: an error
 * about a file quotes from it. */
#pragma once

#include "core/base/memory.h"

#include <sys/stat.h>

enum { MAX_HIDDEN_FILES = 2 };

/* A secret is known by its path, whatever is put there later, and by the bytes that it had at the
 * start, wherever they are moved or copied. */
struct secret_file {
    const char *path;
    struct buffer content;
};

/* One that is all zeros hides nothing. */
struct secret_files {
    struct secret_file files[MAX_HIDDEN_FILES];
    size_t count;
    const char *state; /* the state folder's real path, or NULL */
};

/* Borrows the path, which may be NULL. */
void secret_files_add(struct secret_files *secrets, const char *path);
void secret_files_close(struct secret_files *secrets);

/* Says whether a file is secret. `real` is its path without links, and `handle` a path that opens
 * this very file. */
bool secret_files_include(const struct secret_files *secrets, const char *real, const char *handle,
                          const struct stat *status);
