/* The options of a library handle: the analysis's parameters, those that say what to read, and the
 * library's own limits. */
#pragma once

#include "core/analysis/analyses.h"
#include "core/parameters/parse.h"

/* It owns its texts and lists. One that is all zeros can be freed. */
struct library_options {
    const struct analysis *analysis;
    void *own; /* the analysis's options struct */
    struct read_options read;
    int64_t threads, max_memory, max_output;
};

/* The daemon has all tables but the last, which holds the library's limits. */
enum { SHARED_OPTION_TABLES = 3, OPTION_TABLES = 4 };

/* The tables, and the struct that each fills. */
struct option_tables {
    const struct parameter *rows[OPTION_TABLES];
    void *filled[OPTION_TABLES];
};
struct option_tables options_tables(struct library_options *options);

/* Finds the analysis, and gives every option its default. */
bool options_init(struct library_options *options, const char *name, struct fault *fault);
void options_free(struct library_options *options);

/* Sets an option from `text` or, if that is NULL, from `count` numbers. */
bool options_set(struct library_options *options, const char *name, const char *text,
                 const double *numbers, size_t count, struct fault *fault);

/* Call this once all are set. It refuses options that do not go together, and completes `read`. */
bool options_complete(struct library_options *options, struct fault *fault);
