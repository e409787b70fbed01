/* Writes JSON, with short numbers and with a result's arrays streamed from their files. */
#pragma once

#include "api/results/document.h"
#include "api/results/result.h"

/* Takes the result, also on failure. Any tree will do, with or without arrays. */
struct document *json_document(struct result result, struct fault *fault);

/* Appends a tree that has no arrays in files, on one line. */
bool json_append_line(struct buffer *into, json_t *tree, struct fault *fault);
