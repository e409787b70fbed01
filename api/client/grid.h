/* A table as a list of JSON objects, whose keys are the columns. */
#pragma once

#include "core/base/fault.h"

#include <jansson.h>
#include <stdio.h>

/* In aligned columns, with short numbers. Columns with no value at all are left out. */
void grid_print(const json_t *rows);

/* With every digit. */
bool grid_write_csv(const json_t *rows, FILE *file, struct fault *fault);
