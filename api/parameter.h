/* Parameters as JSON. Values go through core's parser, and come back in a canonical form, which is
 * what jobs store and results show. A JSON string is read as the text of a query, and null stands
 * for the default. Every json_t that is returned is a new reference, unless it says otherwise. */
#pragma once

#include "core/parameters/parse.h"

#include <jansson.h>

/* Returns what the object holds under the row's name or alias, borrowed, or NULL. */
json_t *parameter_given(const struct parameter *row, const json_t *object);

/* Fills all of the table's fields from the object `given`, whose other keys are ignored. Unless
 * `canonical` is NULL, each row's canonical value is added to that object. The caller calls
 * parameters_free, even on failure. */
bool parameters_from_json(const struct parameter *table, const json_t *given, void *options,
                          json_t *canonical, struct fault *fault);

/* Checks one value and returns its canonical form, or NULL on failure. `given` may be NULL for the
 * default. A parameter with no value and no default is JSON null. */
json_t *parameter_canonical(const struct parameter *row, const json_t *given, struct fault *fault);

/* Says whether the object gives the flag `name` a value that means false. */
bool parameter_is_off(const json_t *object, const char *name);

/* Returns the JSON Schema of the row's value. */
json_t *parameter_schema(const struct parameter *row);
