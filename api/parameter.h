/* Parameters from JSON. A query becomes JSON, the JSON is checked and completed with defaults, and
 * that canonical object is both what is stored and what fills the options struct. */
#pragma once

#include "core/base/fault.h"
#include "core/parameters/parameter.h"

#include <jansson.h>

const struct parameter *parameter_find(const struct parameter *table, const char *name);

/* Looks in several tables. For an unknown name, the fault gives the nearest that `owner` has. */
const struct parameter *parameter_find_or_suggest(const struct parameter *const *tables,
                                                  size_t count, const char *owner, const char *name,
                                                  struct fault *fault);

/* The canonical form of a value, which may also come as the text of a query. NULL is the default.
 * A parameter with no value is JSON null. Returns a new reference. */
json_t *parameter_settle(const struct parameter *parameter, json_t *given, struct fault *fault);

/* Fills the table's fields from an object of canonical values, whose strings it borrows. */
bool parameters_fill(const struct parameter *table, const json_t *values, void *options,
                     struct fault *fault);
void parameters_free(const struct parameter *table, void *options);

/* The JSON Schema of a value. Returns a new reference. */
json_t *parameter_schema(const struct parameter *parameter);
