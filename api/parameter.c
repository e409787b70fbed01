#include "api/parameter.h"

#include "api/text.h"
#include "core/base/memory.h"
#include "core/io/span.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum { MAX_TEXT_BYTES = 4096, MAX_LIST_ITEMS = 100000 };

const struct parameter *parameter_find(const struct parameter *table, const char *name) {
    for (; table->name; table++) {
        if (strcmp(table->name, name) == 0) {
            return table;
        }
    }
    return NULL;
}

const struct parameter *parameter_find_or_suggest(const struct parameter *const *tables,
                                                  size_t count, const char *owner, const char *name,
                                                  struct fault *fault) {
    const char *nearest = NULL;
    for (size_t t = 0; t < count; t++) {
        for (const struct parameter *row = tables[t]; row->name; row++) {
            if (strcmp(row->name, name) == 0) {
                return row;
            }
            if (!nearest || edit_distance(name, row->name) < edit_distance(name, nearest)) {
                nearest = row->name;
            }
        }
    }
    fault_set(fault, FAULT_INVALID_PARAMETER, name, 0, "%s has no parameter '%.80s'%s%s", owner,
              name, nearest ? "; the nearest is " : "", nearest ? nearest : "");
    return NULL;
}

static bool is_bounded(const struct parameter *parameter) {
    return parameter->min != 0 || parameter->max != 0;
}

static json_t *refuse(const struct parameter *parameter, const json_t *given, const char *expected,
                      struct fault *fault) {
    char *shown = json_dumps(given, JSON_ENCODE_ANY | JSON_COMPACT | JSON_REAL_PRECISION(15));
    fault_set(fault, FAULT_INVALID_PARAMETER, parameter->name, 0, "%s must be %s, not %.80s",
              parameter->name, expected, shown ? shown : "this");
    free(shown);
    return NULL;
}

static json_t *settle_flag(const struct parameter *parameter, json_t *given, struct fault *fault) {
    const char *text = json_is_string(given) ? json_string_value(given) : "";
    /* In any case, since Python writes True. */
    if (json_is_true(given) || strcasecmp(text, "true") == 0) {
        return json_true();
    }
    return json_is_false(given) || strcasecmp(text, "false") == 0
               ? json_false()
               : refuse(parameter, given, "true or false", fault);
}

static double number_of(const json_t *given) {
    if (!json_is_string(given)) {
        return json_is_number(given) ? json_number_value(given) : NAN;
    }
    const char *text = json_string_value(given);
    char *end;
    double value = strtod(text, &end);
    return end > text && *end == '\0' && !strpbrk(text, "xX") ? value : NAN;
}

static json_t *settle_number(const struct parameter *parameter, json_t *given,
                             struct fault *fault) {
    const double exact = 9007199254740992.0;
    bool whole = parameter->kind == PARAMETER_INTEGER;
    double value = number_of(given), min = parameter->min, max = parameter->max;
    bool within = !is_bounded(parameter) ||
                  ((parameter->above_min ? value > min : value >= min) && value <= max);
    if (isfinite(value) && within && (!whole || (value == rint(value) && fabs(value) <= exact))) {
        return whole ? json_integer((json_int_t)value) : json_real(value);
    }
    char expected[120], upper[48] = "";
    if (is_bounded(parameter) && (max < 1e9 || value > max)) {
        snprintf(upper, sizeof upper, " and at most %.15g", max);
    }
    int used = snprintf(expected, sizeof expected, "%s",
                        whole                                  ? "a whole number"
                        : parameter->kind == PARAMETER_NUMBERS ? "a list of finite numbers"
                                                               : "a finite number");
    if (is_bounded(parameter)) {
        snprintf(expected + used, sizeof expected - (size_t)used, " %s %.15g%s",
                 parameter->above_min ? "above" : "of at least", min, upper);
    }
    return refuse(parameter, given, expected, fault);
}

static int place_of(const struct parameter *parameter, const char *choice) {
    for (int place = 0; choice && parameter->choices[place]; place++) {
        if (strcmp(parameter->choices[place], choice) == 0) {
            return place;
        }
    }
    return -1;
}

static json_t *settle_choice(const struct parameter *parameter, json_t *given,
                             struct fault *fault) {
    if (place_of(parameter, json_string_value(given)) >= 0) {
        return json_incref(given);
    }
    char expected[300] = "one of";
    for (const char *const *choice = parameter->choices; *choice; choice++) {
        size_t used = strlen(expected);
        snprintf(expected + used, sizeof expected - used, "%s %s",
                 choice == parameter->choices ? "" : ",", *choice);
    }
    return refuse(parameter, given, expected, fault);
}

static json_t *settle_text(const struct parameter *parameter, json_t *given, struct fault *fault) {
    if (parameter->kind == PARAMETER_TEXTS && json_is_integer(given)) {
        return json_sprintf("%" JSON_INTEGER_FORMAT, json_integer_value(given));
    }
    size_t length = json_string_length(given);
    if (length == 0 || length > MAX_TEXT_BYTES || length != strlen(json_string_value(given))) {
        return refuse(parameter, given, "text of 1 to 4096 bytes", fault);
    }
    return json_incref(given);
}

/* A list's items, from an array, from text with commas, or from one value. */
static json_t *items_of(json_t *given) {
    const char *text = json_string_value(given);
    if (!text) {
        return json_is_array(given) ? json_incref(given) : json_pack("[O]", given);
    }
    json_t *items = json_array();
    for (bool more = true; more;) {
        const char *end = strchrnul(text, ',');
        struct span item = span_trim((struct span){text, end});
        json_array_append_new(items, json_stringn(item.begin, span_size(item)));
        more = *end == ',';
        text = end + 1;
    }
    return items;
}

typedef json_t *settler(const struct parameter *parameter, json_t *given, struct fault *fault);

static json_t *settle_list(const struct parameter *parameter, json_t *given, settler *settle_item,
                           struct fault *fault) {
    json_t *items = items_of(given), *list = json_array();
    size_t count = json_array_size(items);
    bool ok = (count > 0 && count <= MAX_LIST_ITEMS) ||
              refuse(parameter, given, "a list of 1 to 100000 items", fault);
    for (size_t k = 0; ok && k < count; k++) {
        json_t *item = settle_item(parameter, json_array_get(items, k), fault);
        ok = item && (json_array_append_new(list, item) == 0 || FAIL_MEMORY(fault));
    }
    json_decref(items);
    if (!ok) {
        json_decref(list);
    }
    return ok ? list : NULL;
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

static bool read_range(const json_t *item, struct id_range *range) {
    if (json_is_integer(item)) {
        range->first = range->last = json_integer_value(item);
        return range->first >= 0;
    }
    const char *text = json_string_value(item);
    if (!text || !scan_id(&text, &range->first)) {
        return false;
    }
    range->last = range->first;
    if (*text == '-' && (text++, !scan_id(&text, &range->last))) {
        return false;
    }
    return *text == '\0' && range->first <= range->last;
}

static json_t *settle_range(const struct parameter *parameter, json_t *given, struct fault *fault) {
    struct id_range range;
    return read_range(given, &range)
               ? json_incref(given)
               : refuse(parameter, given, "ids and rising ranges, such as 1-100,205", fault);
}

static int compare_ranges(const void *a, const void *b) {
    int64_t first = ((const struct id_range *)a)->first,
            second = ((const struct id_range *)b)->first;
    return (first > second) - (first < second);
}

/* From valid items. */
static bool ranges_of(const json_t *items, struct range_list *list, struct fault *fault) {
    size_t count = json_array_size(items);
    *list = (struct range_list){calloc(count + 1, sizeof *list->items), 0};
    if (!list->items) {
        return FAIL_MEMORY(fault);
    }
    for (size_t k = 0; k < count; k++) {
        read_range(json_array_get(items, k), &list->items[k]);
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

/* As text, sorted and joined, so that equal sets look the same. */
static json_t *settle_ranges(const struct parameter *parameter, json_t *given,
                             struct fault *fault) {
    json_t *items = settle_list(parameter, given, settle_range, fault), *settled = NULL;
    struct range_list list = {0};
    struct buffer text = {0};
    if (items && ranges_of(items, &list, fault) &&
        buffer_reserve(&text, list.count * 2 * NUMBER_TEXT_BYTES, fault)) {
        char *at = text.data;
        for (const struct id_range *range = list.items; range < list.items + list.count; range++) {
            at = write_integer(at, range->first);
            if (range->last > range->first) {
                *at++ = '-';
                at = write_integer(at, range->last);
            }
            *at++ = ',';
        }
        settled = json_stringn(text.data, (size_t)(at - 1 - text.data));
    }
    buffer_free(&text);
    free(list.items);
    json_decref(items);
    return settled;
}

static json_t *settle_texts(const struct parameter *parameter, json_t *given, struct fault *fault) {
    return settle_list(parameter, given, settle_text, fault);
}

static json_t *settle_numbers(const struct parameter *parameter, json_t *given,
                              struct fault *fault) {
    /* A cell comes naturally as rows. */
    json_t *flat = json_array();
    bool is_matrix = json_array_size(given) == 3;
    for (size_t row = 0; is_matrix && row < 3; row++) {
        json_t *vector = json_array_get(given, row);
        is_matrix = json_array_size(vector) == 3 && json_array_extend(flat, vector) == 0;
    }
    json_t *list = settle_list(parameter, is_matrix ? flat : given, settle_number, fault);
    json_decref(flat);
    return list;
}

json_t *parameter_settle(const struct parameter *parameter, json_t *given, struct fault *fault) {
    static settler *const settlers[] = {
        [PARAMETER_FLAG] = settle_flag,       [PARAMETER_INTEGER] = settle_number,
        [PARAMETER_NUMBER] = settle_number,   [PARAMETER_CHOICE] = settle_choice,
        [PARAMETER_TEXT] = settle_text,       [PARAMETER_TEXTS] = settle_texts,
        [PARAMETER_NUMBERS] = settle_numbers, [PARAMETER_RANGES] = settle_ranges};
    if (given && !json_is_null(given)) {
        return settlers[parameter->kind](parameter, given, fault);
    }
    if (!parameter->fallback) {
        return parameter->kind == PARAMETER_FLAG ? json_false() : json_null();
    }
    json_t *fallback = json_string(parameter->fallback);
    json_t *settled = settlers[parameter->kind](parameter, fallback, fault);
    json_decref(fallback);
    return settled;
}

static bool fill_list(const struct parameter *parameter, json_t *value, void *field,
                      struct fault *fault) {
    size_t count = json_array_size(value);
    if (parameter->kind == PARAMETER_RANGES) {
        json_t *items = items_of(value);
        bool ok = ranges_of(items, field, fault);
        json_decref(items);
        return ok;
    }
    if (parameter->kind == PARAMETER_TEXTS) {
        struct text_list *list = field;
        *list = (struct text_list){calloc(count + 1, sizeof *list->items), count};
        for (size_t k = 0; list->items && k < count; k++) {
            list->items[k] = json_string_value(json_array_get(value, k));
        }
        return list->items || FAIL_MEMORY(fault);
    }
    struct number_list *list = field;
    *list = (struct number_list){calloc(count + 1, sizeof *list->items), count};
    for (size_t k = 0; list->items && k < count; k++) {
        list->items[k] = json_number_value(json_array_get(value, k));
    }
    return list->items || FAIL_MEMORY(fault);
}

bool parameters_fill(const struct parameter *table, const json_t *values, void *options,
                     struct fault *fault) {
    for (const struct parameter *parameter = table; parameter->name; parameter++) {
        json_t *value = json_object_get(values, parameter->name);
        bool given = value && !json_is_null(value);
        void *field = (char *)options + parameter->offset;
        switch (parameter->kind) {
        case PARAMETER_FLAG:
            *(bool *)field = json_is_true(value);
            break;
        case PARAMETER_INTEGER:
            *(int64_t *)field = given ? json_integer_value(value) : parameter->absent;
            break;
        case PARAMETER_NUMBER:
            *(double *)field = json_number_value(value);
            break;
        case PARAMETER_CHOICE:
            *(int *)field =
                given ? place_of(parameter, json_string_value(value)) : parameter->absent;
            break;
        case PARAMETER_TEXT:
            *(const char **)field = json_string_value(value);
            break;
        default:
            if (given && !fill_list(parameter, value, field, fault)) {
                return false;
            }
        }
    }
    return true;
}

void parameters_free(const struct parameter *table, void *options) {
    for (const struct parameter *parameter = table; options && parameter->name; parameter++) {
        void *field = (char *)options + parameter->offset;
        if (parameter->kind == PARAMETER_TEXTS) {
            free(((struct text_list *)field)->items);
        } else if (parameter->kind == PARAMETER_NUMBERS) {
            free(((struct number_list *)field)->items);
        } else if (parameter->kind == PARAMETER_RANGES) {
            free(((struct range_list *)field)->items);
        }
    }
}

static json_t *json_bound(double bound) {
    return bound == rint(bound) && fabs(bound) < 1e15 ? json_integer((json_int_t)bound)
                                                      : json_real(bound);
}

json_t *parameter_schema(const struct parameter *parameter) {
    static const char *const types[] = {
        [PARAMETER_FLAG] = "boolean",   [PARAMETER_INTEGER] = "integer",
        [PARAMETER_NUMBER] = "number",  [PARAMETER_CHOICE] = "string",
        [PARAMETER_TEXT] = "string",    [PARAMETER_TEXTS] = "string",
        [PARAMETER_NUMBERS] = "number", [PARAMETER_RANGES] = "string"};
    json_t *schema = json_pack("{s:s}", "type", types[parameter->kind]);
    if (is_bounded(parameter) && isfinite(parameter->min)) {
        json_object_set_new(schema, parameter->above_min ? "exclusiveMinimum" : "minimum",
                            json_bound(parameter->min));
    }
    if (is_bounded(parameter) && isfinite(parameter->max)) {
        json_object_set_new(schema, "maximum", json_bound(parameter->max));
    }
    if (parameter->choices) {
        json_t *choices = json_array();
        for (const char *const *choice = parameter->choices; *choice; choice++) {
            json_array_append_new(choices, json_string(*choice));
        }
        json_object_set_new(schema, "enum", choices);
    }
    if (parameter->kind == PARAMETER_TEXTS || parameter->kind == PARAMETER_NUMBERS) {
        schema = json_pack("{s:s, s:o}", "type", "array", "items", schema);
    }
    struct fault unused;
    json_t *fallback = parameter_settle(parameter, NULL, &unused);
    if (!json_is_null(fallback)) {
        json_object_set_new(schema, "default", fallback);
    }
    json_object_set_new(schema, "description", json_text(parameter->help));
    return schema;
}
