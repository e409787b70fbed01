/* Checks the values that a program gives, and puts them where the analyses read them. */
#pragma once

#include "core/library/option_table.h"

/* Text, or else numbers. */
struct option_value {
    const char *text;
    const double *numbers;
    size_t count;
};

/* Finds the analysis's table, and gives every option its default. */
const struct option_table *options_init(struct options *options, const char *analysis,
                                        struct fault *fault);
void options_free(struct options *options, const struct option_table *table);

bool options_set(struct options *options, const struct option_table *table, const char *name,
                 struct option_value value, struct fault *fault);

/* Once all are set: refuses those that do not go together, and completes `read`. */
bool options_settle(struct options *options, const struct option_table *table, struct fault *fault);
