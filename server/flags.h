/* Reads a program's flags from a table, which also gives the lines of --help. */
#pragma once

#include "core/base/fault.h"
#include "core/base/lists.h"

/* In order, these fill a bool, a char *, a struct text_list, an int64_t, a uint64_t and a
 * double. */
enum flag_kind { FLAG_SWITCH, FLAG_TEXT, FLAG_LIST, FLAG_COUNT, FLAG_SIZE, FLAG_DURATION };

enum { MAX_FLAGS = 64 };

/* A table ends with a row that has no name. */
struct flag {
    const char *name, *value_name;
    enum flag_kind kind;
    size_t offset;
    const char *fallback, *help;
    double min, max;        /* the bounds of a FLAG_COUNT */
    const char *separators; /* what separates a list's items in the environment */
};

struct command_line {
    int count;
    char **arguments;
    const char **operand; /* gets the one argument that is not a flag; NULL refuses any */
    bool reads_environment;
};

/* Flags override the environment, which overrides the defaults. With --help or --version only the
 * flags are read. Call flags_free even after a failure. */
bool flags_read(const struct flag *table, void *values, struct command_line line,
                struct fault *fault);
void flags_free(const struct flag *table, void *values);

void flags_print(const struct flag *table);
