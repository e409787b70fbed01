/* The OpenAPI document. api/openapi.json holds what all analyses share, and the rest is made from
 * their declarations and the tables of parameters. All of these return new references. */
#pragma once

#include "core/driver/analysis.h"

#include <jansson.h>

/* Completes the text of api/openapi.json. Returns NULL with a fault on failure. */
json_t *openapi_document(const char *shared, size_t size, struct fault *fault);

/* The JSON Schema of the fields that the analysis adds to those of every result. */
json_t *openapi_result_schema(const struct analysis *analysis);

/* The analysis's declarations for the dashboard, as api/web/common/types.d.ts describes them. */
json_t *openapi_declarations(const struct analysis *analysis);
