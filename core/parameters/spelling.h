/* Measures how near a misspelt name is to a known one. */
#pragma once

#include <stddef.h>

/* Returns how many letters must be changed, added or dropped to turn `a` into `b`, ignoring case.
 * Returns SIZE_MAX if `b` has 64 bytes or more. */
size_t edit_distance(const char *a, const char *b);
