/* Chooses one of the tables or plots that an analysis declares. */
#pragma once

#include "api/results/fields.h"

/* Each returns the one that is `asked` for, or with NULL the first that the result has. Where it
 * has no such one, the fault says what a job needs for it, and which ones it has. */
const struct table_view *table_choose(const struct analysis *analysis, const json_t *tree,
                                      const char *asked, struct fault *fault);
const struct plot_view *plot_choose(const struct analysis *analysis, const json_t *tree,
                                    const char *asked, struct fault *fault);

static inline const char *table_path(const struct table_view *table) {
    return table->path ? table->path : table->name;
}

/* Whether the result has a value other than null at this path, as far as its first *. */
bool result_has(const json_t *tree, const char *path);

/* What a job must be given to have the output, such as "window and shells" or "pairs=true". */
struct needs_text {
    char text[120];
};
struct needs_text describe_needs(const struct analysis *analysis, const struct output *output);
