/* Looks into answers. A path is keys and array places apart by slashes: "windows/index/3". All but
 * json_find fail the test where the value is missing or of another type. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

json_t *json_find(const json_t *root, const char *path);
json_t *json_at(const json_t *root, const char *path);
double number_at(const json_t *root, const char *path);
int64_t integer_at(const json_t *root, const char *path);
const char *text_at(const json_t *root, const char *path);
size_t length_at(const json_t *root, const char *path);

bool has_warning(const json_t *result, const char *code);

/* Fails unless it is a problem with this code, whose detail contains `mention`. */
void assert_problem(const json_t *answer, const char *code, const char *mention);

/* Fails unless both are results that agree in every bit, apart from how they came about: job,
 * parameters, source and provenance. */
void assert_same_result(const json_t *a, const json_t *b);

/* Returns the value, and frees it when the test ends. */
json_t *json_keep(json_t *value);
