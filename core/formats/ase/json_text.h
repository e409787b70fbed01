/* Finds values in JSON text, without building a tree. A value is the span of its text, and one that
 * is missing or damaged is empty. Python's NaN and Infinity pass as values that are no number. */
#pragma once

#include "core/io/span.h"

/* Returns what lies within an array or an object. It is empty for any other value. */
struct span json_text_inside(struct span value);

/* These take the next item of an array's inside, or the next member of an object's. They return
 * false at the end, and also at damage, which leaves `inside` not blank. */
bool json_text_take_item(struct span *inside, struct span *item);
bool json_text_take_member(struct span *inside, struct span *key, struct span *value);

struct span json_text_member(struct span object, const char *key);

/* Returns the number of an array's items, or -1 if the value is no array. */
ptrdiff_t json_text_count(struct span array);

/* Returns a string's text without its quotes and with its escapes, or nothing for other values. */
struct span json_text_string(struct span value);
