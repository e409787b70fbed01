/* Writes text and numbers for answers. JSON is returned as a new reference. */
#pragma once

#include "core/base/lists.h"

#include <jansson.h>
#include <stdint.h>

/* Makes a JSON string from any bytes; those that are not UTF-8 are read as Latin-1. NULL gives
 * null. */
json_t *json_text(const char *text);

json_t *json_texts(struct text_list texts);

/* Returns a list of the names before the first NULL, or NULL if there are no `names`. */
json_t *json_names(const char *const *names);

/* Returns null unless the number is finite. */
json_t *json_number_or_null(double number);

/* Returns null for a negative count, which stands for an unknown one. */
json_t *json_count_or_null(int64_t count);

/* Returns the string under `key`, which the object still owns, or NULL. */
static inline const char *json_text_of(const json_t *object, const char *key) {
    return json_string_value(json_object_get(object, key));
}

enum { NUMBER_TEXT_BYTES = 32 };

/* These write a finite number in few digits that read back as the same value, with no NUL, and
 * return the end. A real always has a point or an exponent. */
char *write_double(char *at, double value);
char *write_float(char *at, float value);
char *write_integer(char *at, int64_t value);
