/* Finds out what a file holds. */
#pragma once

#include "core/formats/format.h"

struct format_hints {
    const struct format *forced;   /* may be NULL */
    const struct format *previous; /* of the file before it in the source; may be NULL */
    const char *file_name;
    uint64_t max_memory;
};

/* Gives an input that was just opened the layers that its compression and encoding call for, and
 * returns its format: the forced one, else by content, else by name. */
const struct format *format_detect(struct input *input, const struct format_hints *hints,
                                   struct fault *fault);
