/* A program's flags as a table, which fills a struct and gives the lines of --help. */
#pragma once

#include "core/base/fault.h"
#include "core/base/lists.h"

/* They fill a bool, a char *, a struct text_list, an int64_t, a uint64_t and a double. */
enum flag_kind { FLAG_SWITCH, FLAG_TEXT, FLAG_LIST, FLAG_COUNT, FLAG_SIZE, FLAG_DURATION };

enum { MAX_FLAGS = 64 };

/* A table ends with a row that has no name. */
struct flag {
    const char *name, *value_name;
    enum flag_kind kind;
    size_t offset;
    const char *fallback, *help;
    double min, max;        /* of a count */
    const char *separators; /* of a list in the environment */
};

struct command_line {
    int count;
    char **arguments;
    const char **operand; /* gets the one argument that is no flag; NULL where there may be none */
    bool reads_environment;
};

/* Flags win over the environment, and that over the defaults. With --help or --version only the
 * flags are read. Free the values also after a failure. */
bool flags_read(const struct flag *table, void *values, struct command_line line,
                struct fault *fault);
void flags_free(const struct flag *table, void *values);

void flags_print(const struct flag *table);
