#include "core/library/options.h"

#include "core/parameters/reading.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#define FIELD(member) offsetof(struct library_options, member)

static const struct parameter limits[] = {
    /* The default is one thread, since the calling program has its own use for the cores. */
    {"threads", PARAMETER_INTEGER, FIELD(threads), .fallback = "1", .min = 1, .max = MAX_THREADS},
    {"max_memory", PARAMETER_INTEGER, FIELD(max_memory), .min = 1, .max = INFINITY},
    {"max_output", PARAMETER_INTEGER, FIELD(max_output), .min = 1, .max = INFINITY},
    {0}};

struct option_tables options_tables(struct library_options *options) {
    return (struct option_tables){
        {options->analysis->parameters, atom_parameters, frame_parameters, limits},
        {options->own, &options->read, &options->read, options}};
}

bool options_init(struct library_options *options, const char *name, struct fault *fault) {
    const struct analysis *analysis = analysis_named(name);
    if (!analysis) {
        return FAIL_INVALID(fault, NULL, "the analysis must be one of %s, not '%.80s'",
                            analysis_list_names().text, name);
    }
    *options = (struct library_options){analysis, calloc(1, analysis->options_size)};
    struct option_tables tables = options_tables(options);
    bool ok = options->own || FAIL_MEMORY(fault);
    for (size_t t = 0; ok && t < OPTION_TABLES; t++) {
        ok = parameters_init(tables.rows[t], tables.filled[t], fault);
    }
    options->max_memory = (int64_t)sysconf(_SC_PHYS_PAGES) / 4 * 3 * sysconf(_SC_PAGESIZE);
    options->max_output = 16LL << 30;
    return ok;
}

void options_free(struct library_options *options) {
    if (options->own) {
        struct option_tables tables = options_tables(options);
        for (size_t t = 0; t < OPTION_TABLES; t++) {
            parameters_free(tables.rows[t], tables.filled[t]);
        }
        free(options->own);
    }
}

/* A whole number can also be an id or an atom type. */
static struct parameter_value value_of_number(double number) {
    return isfinite(number) && fabs(number) <= 0x1p53 && number == rint(number)
               ? (struct parameter_value){VALUE_INTEGER, .integer = (int64_t)number}
               : (struct parameter_value){VALUE_NUMBER, .number = number};
}

static bool set_numbers(const struct parameter *row, void *filled, const double *numbers,
                        size_t count, struct fault *fault) {
    struct parameter_value list = {VALUE_LIST, .count = count};
    if (!numbers) {
        return parameter_set(row, filled, (struct parameter_value){VALUE_OTHER, "NULL"}, fault);
    }
    if (count == 0 || count > MAX_LIST_ITEMS) {
        return parameter_set(row, filled, list, fault);
    }
    struct parameter_value *items = calloc(count, sizeof *items);
    for (size_t k = 0; items && k < count; k++) {
        items[k] = value_of_number(numbers[k]);
    }
    list.items = items;
    bool ok = (items || FAIL_MEMORY(fault)) &&
              parameter_set(row, filled, count == 1 ? *items : list, fault);
    free(items);
    return ok;
}

bool options_set(struct library_options *options, const char *name, const char *text,
                 const double *numbers, size_t count, struct fault *fault) {
    struct option_tables tables = options_tables(options);
    const struct parameter *row =
        parameter_find_or_suggest(tables.rows, OPTION_TABLES, options->analysis->name, name, fault);
    if (!row) {
        return false;
    }
    size_t t = 0;
    while (t + 1 < OPTION_TABLES && !parameter_find(tables.rows[t], name)) {
        t++;
    }
    return text ? parameter_set(row, tables.filled[t], (struct parameter_value){VALUE_TEXT, text},
                                fault)
                : set_numbers(row, tables.filled[t], numbers, count, fault);
}

bool options_complete(struct library_options *options, struct fault *fault) {
    const struct analysis *analysis = options->analysis;
    struct read_options *read = &options->read;
    if (!read_options_complete(read, fault)) {
        return false;
    }

    return !analysis->check || analysis->check(options->own, fault);
}
