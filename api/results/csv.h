/* One of a result's tables as CSV. */
#pragma once

#include "api/results/document.h"
#include "api/results/result.h"

/* Takes the result, also on failure. With no `table`, it is the first that the result has. */
struct document *csv_document(const struct analysis *analysis, struct result result,
                              const char *table, struct fault *fault);

/* Appends one field and `after`. Text is written so that a spreadsheet takes it for no formula, and
 * null or NULL is an empty field. */
bool csv_append_field(struct buffer *into, const json_t *value, char after, struct fault *fault);
