/* Converts the encodings and line ends of other systems into UTF-8 with newlines, as the text is
 * read. */
#pragma once

#include "core/io/input.h"

#define UTF8_BYTE_ORDER_MARK "\xef\xbb\xbf"

/* Adds a layer where the input's first bytes show UTF-16 or UTF-32, and drops a byte-order mark. */
bool input_decode_unicode(struct input *input, struct fault *fault);

/* Whether the first line ends in a carriage return alone. */
bool ends_lines_with_returns(struct span head);

/* Adds a layer that turns such line ends into newlines. */
bool input_convert_returns(struct input *input, struct fault *fault);

/* Does all of the above, after expanding any compression, for a file that can only be text. */
bool input_make_plain_text(struct input *input, uint64_t max_memory, struct fault *fault);
