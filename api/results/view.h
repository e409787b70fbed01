/* A result can be shown as several tables or plots. These find what it holds, and choose one. */
#pragma once

#include "api/results/result.h"

struct view {
    const char *analysis, *name;
    const char *path;  /* the result has this view if it has a value here */
    const char *needs; /* what a job must be given for that */
};

/* The value at a path of keys apart by slashes, or NULL. */
const json_t *value_at(const json_t *tree, const char *path);

/* From `count` rows of `size` bytes, each of which begins with a view: the one that is `asked` for,
 * or with NULL the first that the result has. `kind` is the parameter that names a view. */
const void *view_choose(const void *rows, size_t count, size_t size, const json_t *tree,
                        const char *kind, const char *asked, struct fault *fault);
