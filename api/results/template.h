/* Fills in the references and templates of core/driver/views.h. The dashboard does the same in
 * api/web/common/template.js. */
#pragma once

#include "api/results/fields.h"

/* The formats that fix the unit of length, with spaces between them. */
extern const char ANGSTROM_FORMATS[];

bool result_is_in_angstroms(const json_t *tree);

/* Returns the template of a unit as it follows a label, or NULL where none does. */
const char *unit_template(enum output_unit unit);

/* The value, or NULL. It picks only from JSON's own arrays, and not from those in files. */
const json_t *reference_value(const json_t *tree, struct span reference);

/* Takes the next NAME=PATH off a list, and returns false at its end. `name` is empty where the
 * entry has none. */
bool list_take_column(struct span *list, struct span *name, struct span *path);

/* Writes the text without the asterisks, cut off where `size` bytes do not hold it. Reals with no
 * format of their own get `digits` significant ones. Returns false, with an empty text, where the
 * template is NULL or no alternative applies. */
bool template_fill(char *text, size_t size, const char *template, const json_t *tree, int digits);

/* The trees in which to fill a template that has this `each`, as a new list. With NULL, the list
 * has only the result itself. */
json_t *template_scopes(const struct analysis *analysis, const json_t *tree, const char *each);

/* Writes the analysis's answer, with no full stop. Returns false where it declares none. */
bool template_answer(char *text, size_t size, const struct analysis *analysis, const json_t *tree);
