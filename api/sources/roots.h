/* The data roots, and the only way in which a user's path is opened.
 *
 * A path is first opened with O_PATH, which has no effect on a device or a FIFO. The kernel then
 * says where that descriptor really leads, and the file is opened again through the descriptor. So
 * a link that is swapped during the call changes nothing. */
#pragma once

#include "api/sources/secret_files.h"
#include "core/base/fault.h"
#include "core/base/lists.h"

#include <limits.h>
#include <sys/stat.h>

struct root {
    char *given, *real; /* absolute, with no final slash, so that / is empty */
};

struct roots {
    struct root *list;
    size_t count;
    struct secret_files secrets;
    bool is_own; /* The paths are those of the user who runs the program. */
};

/* Call roots_close even after a failure. */
bool roots_open(struct roots *roots, struct text_list folders, struct fault *fault);

/* For a program that its user runs: a path means what it does to a shell, and may lead anywhere. */
bool roots_open_own(struct roots *roots, struct fault *fault);
void roots_close(struct roots *roots);

/* Makes this file unreadable to users even if it lies under a root. `path` is borrowed, and may be
 * NULL. */
void roots_hide(struct roots *roots, const char *path);

/* Gives one of the absolute paths that a user's path may mean. `choice` counts from 0, and this
 * returns false past the last. */
bool roots_expand(const struct roots *roots, const char *path, size_t choice, char full[PATH_MAX]);

/* Describes an absolute path's file or folder and, unless `fd` is NULL, opens it for reading.
 * Messages call it `shown`. */
bool roots_reach(const struct roots *roots, const char *full, const char *shown,
                 struct stat *status, int *fd, struct fault *fault);

/* Does what roots_reach does for a user's path, under the first root that has it. */
bool roots_find(const struct roots *roots, const char *path, char full[PATH_MAX],
                struct stat *status, int *fd, struct fault *fault);

/* Fails unless the path, as written, stays under a root. Nothing outside is looked at. */
bool roots_check_spelling(const struct roots *roots, const char *path, struct fault *fault);
