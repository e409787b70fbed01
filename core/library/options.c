#include "core/library/options.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* Names for a message. */
struct names {
    char text[400];
};

static void add_name(struct names *names, const char *name) {
    size_t used = strlen(names->text);
    snprintf(names->text + used, sizeof names->text - used, "%s%s", used ? ", " : "", name);
}

/* The analysis's own rows, then the shared ones. Starts from NULL, and ends with it. */
static const struct option *next_row(const struct option_table *table, const struct option *row) {
    const struct option *next = row ? row + 1 : table->rows, *own_end = table->rows;
    while (own_end->name) {
        own_end++;
    }
    return next == own_end ? shared_options : next->name ? next : NULL;
}

static void *field_of(struct options *options, const struct option *row) {
    return (char *)options + row->offset;
}

static void set_defaults(struct options *options, const struct option_table *table) {
    memset(options, 0, sizeof *options);
    for (const struct option *row = NULL; (row = next_row(table, row));) {
        if (row->kind == OPTION_INTEGER) {
            *(int64_t *)field_of(options, row) = row->initial;
        } else if (row->kind == OPTION_CHOICE) {
            *(int *)field_of(options, row) = (int)row->initial;
        }
    }
    options->max_memory = (int64_t)sysconf(_SC_PHYS_PAGES) / 4 * 3 * sysconf(_SC_PAGESIZE);
}

const struct option_table *options_init(struct options *options, const char *analysis,
                                        struct fault *fault) {
    struct names known = {""};
    for (const struct option_table *table = option_tables; table->analysis; table++) {
        if (strcmp(analysis, table->analysis->name) == 0 ||
            (table->alias && strcmp(analysis, table->alias) == 0)) {
            set_defaults(options, table);
            return table;
        }
        add_name(&known, table->analysis->name);
    }
    (void)FAIL_INVALID(fault, NULL, "the analysis must be one of %s, not '%.80s'", known.text,
                       analysis);
    return NULL;
}

static void free_field(struct options *options, const struct option *row) {
    void *field = field_of(options, row);
    if (row->kind == OPTION_TEXT) {
        free(*(char **)field);
    } else if (row->kind == OPTION_TEXTS) {
        free(((struct text_list *)field)->items);
    } else if (row->kind == OPTION_NUMBERS) {
        free(((struct number_list *)field)->items);
    }
}

void options_free(struct options *options, const struct option_table *table) {
    for (const struct option *row = NULL; table && (row = next_row(table, row));) {
        free_field(options, row);
    }
}

static bool set_number(void *field, const struct option *row, double number, struct fault *fault) {
    if (row->kind == OPTION_FLAG) {
        *(bool *)field = number == 1;
        return number == 0 || number == 1 ||
               FAIL_INVALID(fault, row->name, "%s must be 0 or 1, not %.15g", row->name, number);
    }
    bool whole = row->kind == OPTION_INTEGER;
    double max = fmin(row->max, 0x1p53);
    if (!((row->above_min ? number > row->min : number >= row->min) && number <= max) ||
        (whole && number != rint(number))) {
        return FAIL_INVALID(fault, row->name, "%s must be a %s %s %.15g and at most %.16g, not %.15g",
                            row->name, whole ? "whole number" : "number",
                            row->above_min ? "above" : "of at least", row->min, max, number);
    }
    if (whole) {
        *(int64_t *)field = (int64_t)number;
    } else {
        *(double *)field = number;
    }
    return true;
}

static bool set_numbers(struct number_list *list, const struct option *row,
                        struct option_value value, struct fault *fault) {
    *list = (struct number_list){calloc(value.count, sizeof *list->items), value.count};
    for (size_t k = 0; list->items && k < value.count; k++) {
        list->items[k] = value.numbers[k];
        if (!isfinite(list->items[k])) {
            return FAIL_INVALID(fault, row->name, "%s must be finite numbers", row->name);
        }
    }
    return list->items || FAIL_MEMORY(fault);
}

static bool set_choice(int *field, const struct option *row, const char *text,
                       struct fault *fault) {
    struct names known = {""};
    for (*field = 0; row->choices[*field]; ++*field) {
        if (strcmp(text, row->choices[*field]) == 0) {
            return true;
        }
        add_name(&known, row->choices[*field]);
    }
    return FAIL_INVALID(fault, row->name, "%s must be one of %s, not '%.80s'", row->name,
                        known.text, text);
}

/* The items and their letters share one allocation. */
static bool set_texts(struct text_list *list, const struct option *row, const char *text,
                      struct fault *fault) {
    size_t count = 1, bytes = strlen(text) + 1;
    for (const char *at = text; *at; at++) {
        count += *at == ',';
    }
    *list = (struct text_list){malloc(count * sizeof *list->items + bytes), count};
    if (!list->items) {
        return FAIL_MEMORY(fault);
    }
    char *rest = memcpy(list->items + count, text, bytes);
    for (size_t k = 0; k < count; k++) {
        char *item = strsep(&rest, ",");
        struct span trimmed = span_trim(span_of(item));
        if (span_size(trimmed) == 0) {
            return FAIL_INVALID(fault, row->name, "%s has an empty item in '%.80s'", row->name,
                                text);
        }
        item[trimmed.end - item] = '\0';
        list->items[k] = trimmed.begin;
    }
    return true;
}

static bool check_kind(const struct option *row, struct option_value value, struct fault *fault) {
    const char *expected = "one number";
    bool fits = value.numbers && value.count == 1;
    if (row->kind == OPTION_NUMBERS) {
        expected = "numbers, from trajd_set_numbers";
        fits = value.numbers && value.count > 0;
    } else if (row->kind == OPTION_CHOICE || row->kind == OPTION_TEXT ||
               row->kind == OPTION_TEXTS) {
        expected = "text, from trajd_set_text";
        fits = value.text;
    }
    return fits || FAIL_INVALID(fault, row->name, "%s takes %s", row->name, expected);
}

static bool set_row(struct options *options, const struct option *row, struct option_value value,
                    struct fault *fault) {
    void *field = field_of(options, row);
    if (!check_kind(row, value, fault)) {
        return false;
    }
    free_field(options, row);
    switch (row->kind) {
    case OPTION_NUMBERS:
        return set_numbers(field, row, value, fault);
    case OPTION_CHOICE:
        return set_choice(field, row, value.text, fault);
    case OPTION_TEXTS:
        return set_texts(field, row, value.text, fault);
    case OPTION_TEXT:
        *(char **)field = strdup(value.text);
        return *(char **)field || FAIL_MEMORY(fault);
    default:
        return set_number(field, row, *value.numbers, fault);
    }
}

bool options_set(struct options *options, const struct option_table *table, const char *name,
                 struct option_value value, struct fault *fault) {
    struct names known = {""};
    for (const struct option *row = NULL; (row = next_row(table, row));) {
        if (strcmp(name, row->name) == 0) {
            return set_row(options, row, value, fault);
        }
        add_name(&known, row->name);
    }
    return FAIL_INVALID(fault, name, "%s has no option '%.80s'; it has %s", table->analysis->name,
                        name, known.text);
}

bool options_settle(struct options *options, const struct option_table *table,
                    struct fault *fault) {
    const struct analysis *analysis = table->analysis;
    struct read_options *read = &options->read;
    if (options->format && !(read->format = format_named(options->format))) {
        return FAIL_INVALID(fault, "format", "format must be one of %s, not '%.40s'",
                            format_list_names().text, options->format);
    }
    read->prefer_unwrapped =
        analysis->wants_unwrapped && analysis->wants_unwrapped(&options->own, read);
    return !analysis->check || analysis->check(&options->own, fault);
}
