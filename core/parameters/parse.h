/* The one parser of parameter values. It checks a value against its row and stores it in the row's
 * field of an options struct. The struct then owns its texts and lists, until parameters_free.
 * Every refusal is an invalid_parameter fault that names the row. */
#pragma once

#include "core/parameters/parameter.h"

enum { MAX_LIST_ITEMS = 100000 };

enum value_kind {
    VALUE_TEXT,
    VALUE_NUMBER,
    VALUE_INTEGER,
    VALUE_BOOLEAN,
    VALUE_LIST,
    VALUE_OTHER /* No parameter takes it. `text` describes it for the message. */
};

/* A value as the user gave it. Every kind of parameter takes text, as it stands in a query: numbers
 * have a decimal point in every locale, and lists have commas. The parser keeps no pointer into a
 * value. */
struct parameter_value {
    enum value_kind kind;
    const char *text;
    double number;
    int64_t integer; /* of VALUE_INTEGER, and 0 or 1 for VALUE_BOOLEAN */
    const struct parameter_value *items;
    size_t count; /* of items; a list of over MAX_LIST_ITEMS is refused without reading them */
};

/* Gives every field of the table its default, whatever the field held. `options` can be freed
 * afterwards, even on failure. */
bool parameters_init(const struct parameter *table, void *options, struct fault *fault);

/* Replaces the value of a field that is zero or was set by this parser. On failure the field has no
 * value. */
bool parameter_set(const struct parameter *row, void *options, struct parameter_value value,
                   struct fault *fault);

/* Frees the texts and lists in the table's fields. `options` may be NULL or all zeros. */
void parameters_free(const struct parameter *table, void *options);

/* Reads true, yes or 1, and false, no or 0, in any case. Returns false for any other text. */
bool parse_boolean(const char *text, bool *value);
