#include "core/parameters/parse.h"

#include "core/base/common.h"
#include "core/io/span.h"

#include <errno.h>
#include <inttypes.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum { MAX_TEXT_BYTES = 4096 };

static bool refuse(const struct parameter *row, struct parameter_value value, const char *expected,
                   struct fault *fault) {
    char shown[96];
    if (value.kind == VALUE_TEXT) {
        snprintf(shown, sizeof shown, "\"%.80s\"", value.text);
    } else if (value.kind == VALUE_NUMBER) {
        snprintf(shown, sizeof shown, "%.15g", value.number);
    } else if (value.kind == VALUE_INTEGER) {
        snprintf(shown, sizeof shown, "%" PRId64, value.integer);
    } else if (value.kind == VALUE_BOOLEAN) {
        snprintf(shown, sizeof shown, "%s", value.integer ? "true" : "false");
    } else if (value.kind == VALUE_LIST) {
        snprintf(shown, sizeof shown, "a list of %zu", value.count);
    } else {
        snprintf(shown, sizeof shown, "%s", value.text);
    }
    return FAIL_INVALID(fault, row->name, "%s must be %s, not %s", row->name, expected, shown);
}

bool parse_boolean(const char *text, bool *value) {
    static const char *const words[] = {"false", "true", "no", "yes", "0", "1"};
    for (size_t w = 0; w < COUNT_OF(words); w++) {
        /* Case is ignored because Python writes True. */
        if (strcasecmp(text, words[w]) == 0) {
            *value = w % 2;
            return true;
        }
    }
    return false;
}

/* Returns NaN for a value that is no number. */
static double number_of(struct parameter_value value) {
    if (value.kind != VALUE_TEXT) {
        return value.kind == VALUE_NUMBER    ? value.number
               : value.kind == VALUE_INTEGER ? (double)value.integer
                                             : NAN;
    }
    /* A program that uses the library may have a locale with a decimal comma. */
    locale_t plain = newlocale(LC_ALL_MASK, "C", NULL);
    if (!plain) {
        return NAN;
    }
    char *end;
    double number = strtod_l(value.text, &end, plain);
    freelocale(plain);
    return end > value.text && *end == '\0' && !strpbrk(value.text, "xX") ? number : NAN;
}

/* Parses one value, or one item of a list, into `into`. */
typedef bool item_parser(const struct parameter *row, struct parameter_value value, void *into,
                         struct fault *fault);

static bool parse_flag(const struct parameter *row, struct parameter_value value, void *into,
                       struct fault *fault) {
    double number = value.kind == VALUE_BOOLEAN ? (double)value.integer : number_of(value);
    *(bool *)into = number == 1;
    bool ok =
        value.kind == VALUE_TEXT ? parse_boolean(value.text, into) : number == 0 || number == 1;
    return ok || refuse(row, value, "true or false (also yes, no, 1 or 0)", fault);
}

static bool refuse_number(const struct parameter *row, struct parameter_value value,
                          struct fault *fault) {
    char expected[160], lower[48] = "", upper[48] = "";
    if (parameter_is_bounded(row)) {
        snprintf(lower, sizeof lower, " %s %.15g", row->above_min ? "above" : "of at least",
                 row->min);
        if (row->max < 1e9 || number_of(value) > row->max) {
            snprintf(upper, sizeof upper, " and at most %.15g", row->max);
        }
    }
    const char *noun = row->kind == PARAMETER_INTEGER   ? "a whole number"
                       : row->kind == PARAMETER_NUMBERS ? "a list of finite numbers"
                                                        : "a finite number";
    snprintf(expected, sizeof expected, "%s%s%s%s", row->accepts_auto ? "auto or " : "", noun,
             lower, upper);
    return refuse(row, value, expected, fault);
}

static bool is_within_bounds(const struct parameter *row, double number) {
    return isfinite(number) &&
           (!parameter_is_bounded(row) ||
            ((row->above_min ? number > row->min : number >= row->min) && number <= row->max));
}

static bool parse_integer(const struct parameter *row, struct parameter_value value, void *into,
                          struct fault *fault) {
    double number = number_of(value);
    if (!is_within_bounds(row, number) || number != rint(number) || fabs(number) > 0x1p53) {
        return refuse_number(row, value, fault);
    }
    *(int64_t *)into = (int64_t)number;
    return true;
}

static bool parse_number(const struct parameter *row, struct parameter_value value, void *into,
                         struct fault *fault) {
    bool is_auto = row->accepts_auto && value.kind == VALUE_TEXT && strcmp(value.text, "auto") == 0;
    double number = is_auto ? AUTOMATIC : number_of(value);
    *(double *)into = number;
    return is_auto || is_within_bounds(row, number) || refuse_number(row, value, fault);
}

static bool parse_choice(const struct parameter *row, struct parameter_value value, void *into,
                         struct fault *fault) {
    char expected[300] = "one of";
    for (int place = 0; row->choices[place]; place++) {
        if (value.kind == VALUE_TEXT && strcmp(value.text, row->choices[place]) == 0) {
            *(int *)into = place;
            return true;
        }
        size_t used = strlen(expected);
        snprintf(expected + used, sizeof expected - used, "%s %s", place ? "," : "",
                 row->choices[place]);
    }
    return refuse(row, value, expected, fault);
}

static bool parse_text(const struct parameter *row, struct parameter_value value, void *into,
                       struct fault *fault) {
    char digits[24];
    /* Atom types are often numbers. */
    if (row->kind == PARAMETER_TEXTS && value.kind == VALUE_INTEGER) {
        snprintf(digits, sizeof digits, "%" PRId64, value.integer);
        value = (struct parameter_value){VALUE_TEXT, digits};
    }
    if (row->kind == PARAMETER_TEXTS && value.kind == VALUE_NUMBER && row->takes_numbers) {
        snprintf(digits, sizeof digits, "%.15g", value.number);
        value = (struct parameter_value){VALUE_TEXT, digits};
    }
    if (value.kind != VALUE_TEXT || !*value.text || strlen(value.text) > MAX_TEXT_BYTES) {
        return refuse(row, value, "text of 1 to 4096 bytes", fault);
    }
    *(char **)into = strdup(value.text);
    return *(char **)into || FAIL_MEMORY(fault);
}

static bool scan_id(const char **text, int64_t *id) {
    if (**text < '0' || **text > '9') {
        return false;
    }
    char *end;
    errno = 0;
    *id = strtoll(*text, &end, 10);
    *text = end;
    return errno == 0;
}

static bool scan_range(const char *text, struct id_range *range) {
    if (!scan_id(&text, &range->first)) {
        return false;
    }
    range->last = range->first;
    if (*text == '-' && (text++, !scan_id(&text, &range->last))) {
        return false;
    }
    return *text == '\0' && range->first <= range->last;
}

static bool parse_range(const struct parameter *row, struct parameter_value value, void *into,
                        struct fault *fault) {
    *(struct id_range *)into = (struct id_range){value.integer, value.integer};
    bool ok = value.kind == VALUE_TEXT ? scan_range(value.text, into)
                                       : value.kind == VALUE_INTEGER && value.integer >= 0;
    return ok || refuse(row, value, "ids and rising ranges, such as 1-100,205", fault);
}

/* Cuts the first item off text with commas, in place. */
static struct parameter_value take_item(char **rest) {
    char *item = strsep(rest, ",");
    struct span trimmed = span_trim(span_of(item));
    item[trimmed.end - item] = '\0';
    return (struct parameter_value){VALUE_TEXT, trimmed.begin};
}

/* Parses a list, text with commas, or a single item. It returns the array even if an item is
 * refused, so that the caller's field owns what was allocated. */
static void *parse_items(const struct parameter *row, struct parameter_value value,
                         item_parser *parse, size_t item_size, size_t *parsed, bool *ok,
                         struct fault *fault) {
    bool is_text = value.kind == VALUE_TEXT, is_list = value.kind == VALUE_LIST;
    size_t count = is_list ? value.count : 1;
    for (const char *at = value.text; is_text && *at; at++) {
        count += *at == ',';
    }
    if (count == 0 || count > MAX_LIST_ITEMS) {
        *ok = refuse(row, value, "a list of 1 to 100000 items", fault);
        return NULL;
    }
    char *items = calloc(count, item_size), *copy = strdup(is_text ? value.text : ""), *rest = copy;
    *ok = (items && copy) || FAIL_MEMORY(fault);
    for (size_t k = 0; *ok && k < count; k++) {
        struct parameter_value item = is_text ? take_item(&rest) : is_list ? value.items[k] : value;
        *ok = parse(row, item, items + k * item_size, fault);
        *parsed += *ok;
    }
    free(copy);
    return items;
}

static bool parse_texts(const struct parameter *row, struct parameter_value value, void *into,
                        struct fault *fault) {
    struct text_list *list = into;
    bool ok;
    list->items =
        parse_items(row, value, parse_text, sizeof *list->items, &list->count, &ok, fault);
    return ok;
}

static bool parse_numbers(const struct parameter *row, struct parameter_value value, void *into,
                          struct fault *fault) {
    struct number_list *list = into;
    bool ok;
    list->items =
        parse_items(row, value, parse_number, sizeof *list->items, &list->count, &ok, fault);
    return ok;
}

static int compare_ranges(const void *a, const void *b) {
    int64_t first = ((const struct id_range *)a)->first,
            second = ((const struct id_range *)b)->first;
    return (first > second) - (first < second);
}

/* Sorts and joins the ranges, so that equal sets of ids have equal lists. */
static bool parse_ranges(const struct parameter *row, struct parameter_value value, void *into,
                         struct fault *fault) {
    struct range_list *list = into;
    size_t count = 0;
    bool ok;
    list->items = parse_items(row, value, parse_range, sizeof *list->items, &count, &ok, fault);
    if (!ok) {
        return false;
    }
    qsort(list->items, count, sizeof *list->items, compare_ranges);
    for (size_t k = 0; k < count; k++) {
        struct id_range next = list->items[k];
        struct id_range *last = list->count ? &list->items[list->count - 1] : NULL;
        if (!last || next.first - 1 > last->last) {
            list->items[list->count++] = next;
        } else if (next.last > last->last) {
            last->last = next.last;
        }
    }
    return true;
}

static const struct {
    item_parser *parse;
    size_t field_size;
} kinds[] = {[PARAMETER_FLAG] = {parse_flag, sizeof(bool)},
             [PARAMETER_INTEGER] = {parse_integer, sizeof(int64_t)},
             [PARAMETER_NUMBER] = {parse_number, sizeof(double)},
             [PARAMETER_CHOICE] = {parse_choice, sizeof(int)},
             [PARAMETER_TEXT] = {parse_text, sizeof(char *)},
             [PARAMETER_TEXTS] = {parse_texts, sizeof(struct text_list)},
             [PARAMETER_NUMBERS] = {parse_numbers, sizeof(struct number_list)},
             [PARAMETER_RANGES] = {parse_ranges, sizeof(struct range_list)}};

static void set_absent(const struct parameter *row, void *field) {
    memset(field, 0, kinds[row->kind].field_size);
    if (row->kind == PARAMETER_INTEGER) {
        *(int64_t *)field = row->absent;
    } else if (row->kind == PARAMETER_CHOICE) {
        *(int *)field = row->absent;
    }
}

static void clear_field(const struct parameter *row, void *field) {
    if (row->kind == PARAMETER_TEXT) {
        free(*(char **)field);
    } else if (row->kind == PARAMETER_TEXTS) {
        struct text_list *list = field;
        for (size_t k = 0; k < list->count; k++) {
            free((char *)list->items[k]);
        }
        free(list->items);
    } else if (row->kind == PARAMETER_NUMBERS) {
        free(((struct number_list *)field)->items);
    } else if (row->kind == PARAMETER_RANGES) {
        free(((struct range_list *)field)->items);
    }
    set_absent(row, field);
}

bool parameter_set(const struct parameter *row, void *options, struct parameter_value value,
                   struct fault *fault) {
    void *field = (char *)options + row->offset;
    clear_field(row, field);
    bool ok = kinds[row->kind].parse(row, value, field, fault);
    if (!ok) {
        clear_field(row, field);
    }
    return ok;
}

bool parameters_init(const struct parameter *table, void *options, struct fault *fault) {
    bool ok = true;
    for (const struct parameter *row = table; row->name; row++) {
        set_absent(row, (char *)options + row->offset);
        if (ok && row->fallback) {
            ok = parameter_set(row, options, (struct parameter_value){VALUE_TEXT, row->fallback},
                               fault);
        }
    }
    return ok;
}

void parameters_free(const struct parameter *table, void *options) {
    for (const struct parameter *row = table; options && row->name; row++) {
        clear_field(row, (char *)options + row->offset);
    }
}
