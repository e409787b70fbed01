#include "api/parameter.h"

#include "api/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A list comes back with its count but without its items. */
static struct parameter_value value_of(const json_t *json) {
    switch (json_typeof(json)) {
    case JSON_STRING:
        return strlen(json_string_value(json)) == json_string_length(json)
                   ? (struct parameter_value){VALUE_TEXT, json_string_value(json)}
                   : (struct parameter_value){VALUE_OTHER, "text with a NUL"};
    case JSON_INTEGER:
        return (struct parameter_value){VALUE_INTEGER, .integer = json_integer_value(json)};
    case JSON_REAL:
        return (struct parameter_value){VALUE_NUMBER, .number = json_real_value(json)};
    case JSON_TRUE:
    case JSON_FALSE:
        return (struct parameter_value){VALUE_BOOLEAN, .integer = json_is_true(json)};
    case JSON_ARRAY:
        return (struct parameter_value){VALUE_LIST, .count = json_array_size(json)};
    default:
        return (struct parameter_value){VALUE_OTHER, json_is_null(json) ? "null" : "an object"};
    }
}

static bool is_three_by_three(const json_t *json) {
    bool is = json_array_size(json) == 3;
    for (size_t row = 0; row < 3; row++) {
        is = is && json_array_size(json_array_get(json, row)) == 3;
    }
    return is;
}

static bool set_from_json(const struct parameter *row, void *options, const json_t *given,
                          struct fault *fault) {
    struct parameter_value value = value_of(given);
    if (value.count == 0 || value.count > MAX_LIST_ITEMS) {
        return parameter_set(row, options, value, fault);
    }
    /* A cell may be given as its three vectors. */
    bool is_matrix = row->kind == PARAMETER_NUMBERS && is_three_by_three(given);
    value.count = is_matrix ? 9 : value.count;
    struct parameter_value *items = calloc(value.count, sizeof *items);
    for (size_t k = 0; items && k < value.count; k++) {
        items[k] = value_of(is_matrix ? json_array_get(json_array_get(given, k / 3), k % 3)
                                      : json_array_get(given, k));
    }
    value.items = items;
    bool ok = (items || FAIL_MEMORY(fault)) && parameter_set(row, options, value, fault);
    free(items);
    return ok;
}

static json_t *numbers_to_json(const struct number_list *numbers) {
    json_t *list = json_array();
    for (size_t k = 0; k < numbers->count; k++) {
        if (json_array_append_new(list, json_real(numbers->items[k])) != 0) {
            json_decref(list);
            return NULL;
        }
    }
    return list;
}

static json_t *ranges_to_json(const struct range_list *list) {
    char *text = malloc(list->count * 2 * NUMBER_TEXT_BYTES), *at = text;
    if (!text) {
        return NULL;
    }
    for (const struct id_range *range = list->items; range < list->items + list->count; range++) {
        at = write_integer(at, range->first);
        if (range->last > range->first) {
            *at++ = '-';
            at = write_integer(at, range->last);
        }
        *at++ = ',';
    }
    json_t *json = json_stringn(text, (size_t)(at - 1 - text));
    free(text);
    return json;
}

/* The field must have a value. Returns NULL if memory is short. */
static json_t *field_to_json(const struct parameter *row, const void *field) {
    switch (row->kind) {
    case PARAMETER_FLAG:
        return json_boolean(*(const bool *)field);
    case PARAMETER_INTEGER:
        return json_integer(*(const int64_t *)field);
    case PARAMETER_NUMBER:
        return row->accepts_auto && *(const double *)field == AUTOMATIC
                   ? json_string("auto")
                   : json_real(*(const double *)field);
    case PARAMETER_CHOICE:
        return json_string(row->choices[*(const int *)field]);
    case PARAMETER_TEXT:
        return json_text(*(const char *const *)field);
    case PARAMETER_TEXTS:
        return json_texts(*(const struct text_list *)field);
    case PARAMETER_NUMBERS:
        return numbers_to_json(field);
    default:
        return ranges_to_json(field);
    }
}

/* Sets a field that holds its default, and returns the canonical value. */
static json_t *read_row(const struct parameter *row, const json_t *given, void *options,
                        struct fault *fault) {
    bool is_given = given && !json_is_null(given);
    if (is_given && !set_from_json(row, options, given, fault)) {
        return NULL;
    }
    json_t *canonical = is_given || row->fallback || row->kind == PARAMETER_FLAG
                            ? field_to_json(row, (char *)options + row->offset)
                            : json_null();
    return canonical || FAIL_MEMORY(fault) ? canonical : NULL;
}

json_t *parameter_given(const struct parameter *row, const json_t *object) {
    json_t *given = json_object_get(object, row->name);
    return given || !row->alias ? given : json_object_get(object, row->alias);
}

static bool check_one_spelling(const struct parameter *row, const json_t *given,
                               struct fault *fault) {
    return !row->alias || !json_object_get(given, row->alias) ||
           !json_object_get(given, row->name) ||
           FAIL_INVALID(fault, row->name, "%s is given twice, once as %s", row->name, row->alias);
}

bool parameters_from_json(const struct parameter *table, const json_t *given, void *options,
                          json_t *canonical, struct fault *fault) {
    bool ok = parameters_init(table, options, fault);
    for (const struct parameter *row = table; ok && row->name; row++) {
        json_t *value = check_one_spelling(row, given, fault)
                            ? read_row(row, parameter_given(row, given), options, fault)
                            : NULL;
        ok = value && (!canonical || json_object_set(canonical, row->name, value) == 0 ||
                       FAIL_MEMORY(fault));
        json_decref(value);
    }
    return ok;
}

json_t *parameter_canonical(const struct parameter *row, const json_t *given, struct fault *fault) {
    union {
        bool flag;
        int64_t integer;
        double number;
        int choice;
        const char *text;
        struct text_list texts;
        struct number_list numbers;
        struct range_list ranges;
    } field;
    struct parameter alone[] = {*row, {0}};
    alone->offset = 0;
    json_t *canonical =
        parameters_init(alone, &field, fault) ? read_row(alone, given, &field, fault) : NULL;
    parameters_free(alone, &field);
    return canonical;
}

bool parameter_is_off(const json_t *object, const char *name) {
    const struct parameter row = {name, PARAMETER_FLAG, .fallback = "true"};
    struct fault unused;
    json_t *canonical = parameter_canonical(&row, json_object_get(object, name), &unused);
    return json_is_false(canonical);
}

static json_t *json_bound(double bound) {
    return bound == rint(bound) && fabs(bound) < 1e15 ? json_integer((json_int_t)bound)
                                                      : json_real(bound);
}

json_t *parameter_schema(const struct parameter *row) {
    static const char *const types[] = {
        [PARAMETER_FLAG] = "boolean",   [PARAMETER_INTEGER] = "integer",
        [PARAMETER_NUMBER] = "number",  [PARAMETER_CHOICE] = "string",
        [PARAMETER_TEXT] = "string",    [PARAMETER_TEXTS] = "string",
        [PARAMETER_NUMBERS] = "number", [PARAMETER_RANGES] = "string"};
    json_t *schema = json_pack("{s:s}", "type", types[row->kind]);
    if (parameter_is_bounded(row) && isfinite(row->min)) {
        json_object_set_new(schema, row->above_min ? "exclusiveMinimum" : "minimum",
                            json_bound(row->min));
    }
    if (parameter_is_bounded(row) && isfinite(row->max)) {
        json_object_set_new(schema, "maximum", json_bound(row->max));
    }
    if (row->choices) {
        json_object_set_new(schema, "enum", json_names(row->choices));
    }
    if (row->kind == PARAMETER_TEXTS || row->kind == PARAMETER_NUMBERS) {
        schema = json_pack("{s:s, s:o}", "type", "array", "items", schema);
    }
    if (row->accepts_auto) {
        schema =
            json_pack("{s:[o, {s:s, s:[s]}]}", "oneOf", schema, "type", "string", "enum", "auto");
    }
    struct fault unused;
    json_t *fallback = parameter_canonical(row, NULL, &unused);
    if (!json_is_null(fallback)) {
        json_object_set_new(schema, "default", fallback);
    }
    json_object_set_new(schema, "description", json_text(row->help));
    return schema;
}
