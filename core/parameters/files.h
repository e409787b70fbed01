/* The files that a job's parameters name beside its trajectory, such as a topology or a log. A row
 * declares one with `names_file`. Each program opens them in its own way, and core then finds them
 * by the parameter's name. */
#pragma once

#include "core/io/stream.h"
#include "core/parameters/parameter.h"

/* No analysis may have more such rows than this, together with those that all analyses share. */
enum { MAX_PARAMETER_FILES = 4 };

struct parameter_file {
    const struct parameter *row;
    const char *given;           /* The parameter's value, which the options own. */
    const struct source *source; /* The program sets it. It can be opened any number of times. */
};

/* Zero is an empty list. */
struct parameter_files {
    size_t count;
    struct parameter_file items[MAX_PARAMETER_FILES];
};

/* Adds the table's rows that name a file and have a value in `options`. */
void parameter_files_add(struct parameter_files *files, const struct parameter *table,
                         const void *options);

/* Returns the parameter's source, or NULL if it was not given. */
const struct source *parameter_files_find(const struct parameter_files *files,
                                          const char *parameter);
