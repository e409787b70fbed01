#include "core/library/options.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* Names for a message. */
struct name_list {
    char text[400];
};

static void add_name(struct name_list *names, const char *name) {
    size_t used = strlen(names->text);
    snprintf(names->text + used, sizeof names->text - used, "%s%s", used ? ", " : "", name);
}

#define FIELD(member) offsetof(struct library_options, member)

const struct parameter shared_options[] = {
    {"types", PARAMETER_TEXTS, FIELD(read.selection.types)},
    {"cell", PARAMETER_NUMBERS, FIELD(read.cell)},
    {"periodic", PARAMETER_CHOICE, FIELD(read.periodic), .absent = AXES_FROM_FILE,
     .choices = axes_names},
    {"topology", PARAMETER_TEXT, FIELD(topology)},
    {"format", PARAMETER_TEXT, FIELD(format)},
    {"start", PARAMETER_INTEGER, FIELD(read.slice.start), .fallback = "0", .max = INFINITY},
    {"stop", PARAMETER_INTEGER, FIELD(read.slice.stop), .absent = -1, .max = INFINITY},
    {"step", PARAMETER_INTEGER, FIELD(read.slice.step), .fallback = "1", .min = 1, .max = INFINITY},
    /* One, since the calling program has its own use for the cores. */
    {"threads", PARAMETER_INTEGER, FIELD(threads), .absent = 1, .min = 1, .max = 4096},
    {"max_memory", PARAMETER_INTEGER, FIELD(max_memory), .min = 1, .max = INFINITY},
    {"max_output", PARAMETER_INTEGER, FIELD(max_output), .min = 1, .max = INFINITY},
    {0}};

/* A row and the field that it fills. */
struct option_row {
    const struct parameter *row;
    void *field;
    bool is_shared;
};

/* Goes from zero through the analysis's own rows and the shared ones. False past the last. */
static bool next_place(struct library_options *options, struct option_row *place) {
    place->row = place->row ? place->row + 1 : options->analysis->parameters;
    if (!place->row->name && !place->is_shared) {
        *place = (struct option_row){shared_options, .is_shared = true};
    }
    place->field = (char *)(place->is_shared ? options : options->own) + place->row->offset;
    return place->row->name;
}

static void free_field(struct option_row place) {
    if (place.row->kind == PARAMETER_TEXT) {
        free(*(char **)place.field);
    } else if (place.row->kind == PARAMETER_TEXTS) {
        free(((struct text_list *)place.field)->items);
    } else if (place.row->kind == PARAMETER_NUMBERS) {
        free(((struct number_list *)place.field)->items);
    }
}

void options_free(struct library_options *options) {
    for (struct option_row place = {0}; options->own && next_place(options, &place);) {
        free_field(place);
    }
    free(options->own);
}

static bool set_number(void *field, const struct parameter *row, double number,
                       struct fault *fault) {
    if (row->kind == PARAMETER_FLAG) {
        *(bool *)field = number == 1;
        return number == 0 || number == 1 ||
               FAIL_INVALID(fault, row->name, "%s must be 0 or 1, not %.15g", row->name, number);
    }
    bool whole = row->kind == PARAMETER_INTEGER;
    double max = fmin(row->max, 0x1p53);
    if (!((row->above_min ? number > row->min : number >= row->min) && number <= max) ||
        (whole && number != rint(number))) {
        return FAIL_INVALID(fault, row->name,
                            "%s must be a %s %s %.15g and at most %.16g, not %.15g", row->name,
                            whole ? "whole number" : "number",
                            row->above_min ? "above" : "of at least", row->min, max, number);
    }
    if (whole) {
        *(int64_t *)field = (int64_t)number;
    } else {
        *(double *)field = number;
    }
    return true;
}

static bool set_numbers(struct number_list *list, const struct parameter *row,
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

static bool set_choice(int *field, const struct parameter *row, const char *text,
                       struct fault *fault) {
    struct name_list known = {""};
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
static bool set_texts(struct text_list *list, const struct parameter *row, const char *text,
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

static bool check_kind(const struct parameter *row, struct option_value value,
                       struct fault *fault) {
    const char *expected = "one number";
    bool fits = value.numbers && value.count == 1;
    if (row->kind == PARAMETER_NUMBERS) {
        expected = "numbers, from trajd_set_numbers";
        fits = value.numbers && value.count > 0;
    } else if (row->kind == PARAMETER_CHOICE || row->kind == PARAMETER_TEXT ||
               row->kind == PARAMETER_TEXTS) {
        expected = "text, from trajd_set_text";
        fits = value.text;
    }
    return fits || FAIL_INVALID(fault, row->name, "%s takes %s", row->name, expected);
}

static bool set_place(struct option_row place, struct option_value value, struct fault *fault) {
    const struct parameter *row = place.row;
    void *field = place.field;
    if (!check_kind(row, value, fault)) {
        return false;
    }
    free_field(place);
    switch (row->kind) {
    case PARAMETER_NUMBERS:
        return set_numbers(field, row, value, fault);
    case PARAMETER_CHOICE:
        return set_choice(field, row, value.text, fault);
    case PARAMETER_TEXTS:
        return set_texts(field, row, value.text, fault);
    case PARAMETER_TEXT:
        *(char **)field = strdup(value.text);
        return *(char **)field || FAIL_MEMORY(fault);
    default:
        return set_number(field, row, *value.numbers, fault);
    }
}

static bool set_default(struct option_row place, struct fault *fault) {
    const struct parameter *row = place.row;
    if (row->fallback) {
        double number = strtod(row->fallback, NULL);
        return set_place(place, (struct option_value){row->fallback, &number, 1}, fault);
    }
    if (row->kind == PARAMETER_INTEGER) {
        *(int64_t *)place.field = row->absent;
    } else if (row->kind == PARAMETER_CHOICE) {
        *(int *)place.field = row->absent;
    }
    return true;
}

bool options_init(struct library_options *options, const char *name, struct fault *fault) {
    const struct analysis *analysis = analysis_named(name);
    if (!analysis) {
        return FAIL_INVALID(fault, NULL, "the analysis must be one of %s, not '%.80s'",
                            analysis_list_names().text, name);
    }
    *options = (struct library_options){analysis, calloc(1, analysis->options_size)};
    bool ok = options->own || FAIL_MEMORY(fault);
    for (struct option_row place = {0}; ok && next_place(options, &place);) {
        ok = set_default(place, fault);
    }
    options->max_memory = (int64_t)sysconf(_SC_PHYS_PAGES) / 4 * 3 * sysconf(_SC_PAGESIZE);
    options->max_output = 16LL << 30;
    return ok;
}

bool options_set(struct library_options *options, const char *name, struct option_value value,
                 struct fault *fault) {
    struct name_list known = {""};
    for (struct option_row place = {0}; next_place(options, &place);) {
        if (strcmp(name, place.row->name) == 0) {
            return set_place(place, value, fault);
        }
        add_name(&known, place.row->name);
    }
    return FAIL_INVALID(fault, name, "%s has no option '%.80s'; it has %s", options->analysis->name,
                        name, known.text);
}

bool options_settle(struct library_options *options, struct fault *fault) {
    const struct analysis *analysis = options->analysis;
    struct read_options *read = &options->read;
    if (!format_choose(options->format, &read->format, fault)) {
        return false;
    }
    read->prefer_unwrapped =
        analysis->wants_unwrapped && analysis->wants_unwrapped(options->own, read);
    return !analysis->check || analysis->check(options->own, fault);
}
