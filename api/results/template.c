#include "api/results/template.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

const char ANGSTROM_FORMATS[] = "gro xtc trr pdb xdatcar vasprun outcar ase-traj dlpoly";

bool result_is_in_angstroms(const json_t *tree) {
    const char *format = json_string_value(value_at(tree, "source.format"));
    return format && span_is_among(span_of(format), ANGSTROM_FORMATS);
}

const char *unit_template(enum output_unit unit) {
    static const char *const templates[UNIT_SHARE + 1] = {
        [UNIT_LENGTH] = "{?Å} (Å)| (the file's unit)",
        [UNIT_AREA] = "{?Å} (Å²)| (the file's unit²)",
        [UNIT_VOLUME] = "{?Å} (Å³)| (the file's unit³)",
        [UNIT_TIME] = " ({units.time})",
        [UNIT_DIFFUSION] =
            "{?Å} (Å²/{units.time})| (length²/{units.time})|{?Å} (Å²/time)| (length²/time)",
        [UNIT_TEMPERATURE] = " ({units.temperature})",
        [UNIT_ENERGY] = " ({units.energy}/atom)| (per atom)",
        [UNIT_HEAT_CAPACITY] = " ({units.energy}/{units.temperature}/atom)| (per atom)"};
    return templates[unit];
}

/* SIZE_MAX where no entry is above 0. */
static size_t place_of_highest(const json_t *list) {
    const json_t *value;
    size_t place, highest = SIZE_MAX;
    json_array_foreach(list, place, value) {
        if (json_number_value(value) > json_number_value(json_array_get(list, highest))) {
            highest = place;
        }
    }
    return highest;
}

const json_t *reference_value(const json_t *tree, struct span reference) {
    const json_t *value = value_at_span(tree, span_take_until(&reference, '['));
    if (span_size(reference) == 0) {
        return value;
    }
    struct span choice = span_take_until(&reference, ']');
    if (span_is(choice, "first") || span_is(choice, "last")) {
        span_take_until(&reference, '.');
        return value_at_span(
            json_array_get(value, span_is(choice, "first") ? 0 : json_array_size(value) - 1),
            reference);
    }
    span_take_until(&choice, '(');
    const json_t *other = value_at_span(tree, span_take_until(&choice, ')'));
    return json_array_get(value, place_of_highest(other));
}

bool list_take_column(struct span *list, struct span *name, struct span *path) {
    *path = span_take_word(list);
    *name = span_has(*path, '=') ? span_take_until(path, '=') : (struct span){0};
    return span_size(*path) > 0;
}

struct filled_text {
    char *text;
    size_t size;
    const json_t *tree;
    int digits;
};

PRINTF_LIKE(2, 3) static void append(const struct filled_text *filled, const char *format, ...) {
    size_t used = strlen(filled->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(filled->text + used, filled->size - used, format, arguments);
    va_end(arguments);
}

/* `format` is empty, or such as ".3g" or "and". */
static void append_value(const struct filled_text *filled, const json_t *value,
                         struct span format) {
    double number = json_number_value(value);
    int precision = span_size(format) ? (int)strtol(format.begin + 1, NULL, 10) : filled->digits;
    if (json_is_string(value)) {
        append(filled, "%s", json_string_value(value));
    } else if (json_is_array(value)) {
        for (size_t k = 0; k < json_array_size(value); k++) {
            const char *between = k + 1 < json_array_size(value) ? ", " : " and ";
            append(filled, "%s", k == 0 ? "" : span_is(format, "and") ? between : ",");
            append_value(filled, json_array_get(value, k), format);
        }
    } else if (span_has(format, '%')) {
        append(filled, "%.*f%%", precision, 100 * number);
    } else if (span_has(format, 'f')) {
        append(filled, "%.*f", precision, number);
    } else if (json_is_integer(value)) {
        append(filled, "%.0f", number);
    } else {
        append(filled, "%.*g", precision, number);
    }
}

/* `inside` is what stands between the braces. */
static bool append_placeholder(const struct filled_text *filled, struct span inside) {
    if (span_is(inside, "Å")) {
        append(filled, "%s", result_is_in_angstroms(filled->tree) ? " Å" : "");
        return true;
    }
    if (span_is(inside, "?Å")) {
        return result_is_in_angstroms(filled->tree);
    }
    bool is_condition = *inside.begin == '?';
    inside.begin += is_condition;
    const json_t *value =
        reference_value(filled->tree, span_take_until(&inside, is_condition ? '=' : ':'));
    if (!value || json_is_null(value) || json_is_false(value)) {
        return false;
    }
    if (is_condition) {
        return span_size(inside) == 0 ||
               (json_is_string(value) && span_is(inside, json_string_value(value)));
    }
    append_value(filled, value, inside);
    return true;
}

static bool append_alternative(const struct filled_text *filled, struct span rest) {
    while (span_size(rest) > 0) {
        char letter = *rest.begin++;
        if (letter == '{' && !append_placeholder(filled, span_take_until(&rest, '}'))) {
            return false;
        }
        if (letter != '{' && letter != '*') {
            append(filled, "%c", letter);
        }
    }
    return true;
}

bool template_fill(char *text, size_t size, const char *template, const json_t *tree, int digits) {
    struct filled_text filled = {text, size, tree, digits};
    *text = '\0';
    for (struct span rest = span_of(template ? template : ""); span_size(rest) > 0; *text = '\0') {
        if (append_alternative(&filled, span_take_until(&rest, '|'))) {
            return true;
        }
    }
    return false;
}

json_t *template_scopes(const struct analysis *analysis, const json_t *tree, const char *each) {
    if (!each) {
        return json_pack("[O]", tree);
    }
    json_t *scopes = json_array();
    struct fields lists;
    struct fault unused;
    fields_find(&lists, analysis, tree, span_of(each), &unused);
    for (const struct field *list = lists.items; list < lists.items + lists.count; list++) {
        for (size_t k = 0; list->siblings != 1 && k < json_array_size(list->node); k++) {
            json_t *scope = json_copy((json_t *)tree);
            json_object_update(scope, json_array_get(list->node, k));
            json_object_set_new(scope, "type",
                                list->types[0] ? json_string(list->types[0]) : json_null());
            json_array_append_new(scopes, scope);
        }
    }
    fields_free(&lists);
    return scopes;
}

bool template_answer(char *text, size_t size, const struct analysis *analysis, const json_t *tree) {
    enum { MAX_CLAUSES = 4, DIGITS = 4 };
    const struct views *views = analysis->views;
    struct filled_text filled = {text, size};
    json_t *scopes = template_scopes(analysis, tree, views->answer_each);
    size_t count = json_array_size(scopes);
    bool ok =
        template_fill(text, size, views->answer, count ? json_array_get(scopes, 0) : tree, DIGITS);
    for (size_t k = 1; k < count && k < MAX_CLAUSES; k++) {
        char clause[200];
        template_fill(clause, sizeof clause, views->answer, json_array_get(scopes, k), DIGITS);
        append(&filled, ", %s%s", k + 1 == count ? "and " : "", clause);
    }
    if (count > MAX_CLAUSES) {
        append(&filled, ", and %zu more", count - MAX_CLAUSES);
    }
    json_decref(scopes);
    *text = (char)toupper((unsigned char)*text);
    return ok;
}
