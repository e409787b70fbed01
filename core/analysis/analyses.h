/* The table of all analyses. Its rows are the list `analyses` in meson.build beside this file. */
#pragma once

#include "core/driver/analysis.h"

/* Returns NULL past the last. */
const struct analysis *analysis_at(size_t index);

/* Finds an analysis by its name or alias, or returns NULL. */
const struct analysis *analysis_named(const char *name);

/* The names, as "a, b, c", for a message. */
struct analysis_names {
    char text[200];
};
struct analysis_names analysis_list_names(void);
