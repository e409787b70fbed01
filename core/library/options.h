/* Checks the values that a program gives, and puts them where the analyses read them. */
#pragma once

#include "core/analysis/analyses.h"

/* The daemon's parameters of the same names, less those that are about jobs. Zero can be freed. */
struct library_options {
    const struct analysis *analysis;
    void *own; /* the analysis's */
    struct read_options read;
    char *format, *topology;
    int64_t threads, max_memory, max_output;
};

/* The options of every analysis. A test holds these rows to the daemon's. */
extern const struct parameter shared_options[];

/* Text, or else numbers. */
struct option_value {
    const char *text;
    const double *numbers;
    size_t count;
};

/* Finds the analysis, and gives every option its default. */
bool options_init(struct library_options *options, const char *name, struct fault *fault);
void options_free(struct library_options *options);

bool options_set(struct library_options *options, const char *name, struct option_value value,
                 struct fault *fault);

/* Once all are set: refuses those that do not go together, and completes `read`. */
bool options_settle(struct library_options *options, struct fault *fault);
