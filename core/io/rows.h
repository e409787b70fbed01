/* Finds the end of a table of text at several gigabytes a second, without parsing it. */
#pragma once

#include "core/io/input.h"

/* Takes whole lines until `count` of them were not blank, and appends them to `into` unless that is
 * NULL. It takes fewer at the end, and leaves a last line with no newline in the input. */
bool input_take_rows(struct input *input, size_t count, struct buffer *into, size_t *taken,
                     struct fault *fault);

/* This also stops right before the text `breaker`, unless that is NULL, even in the middle of a
 * line. The breaker ends with a character that is rare in a table. */
bool input_take_rows_before(struct input *input, const char *breaker, size_t count,
                            struct buffer *into, size_t *taken, struct fault *fault);
