/* Finds out what a file holds. */
#pragma once

#include "core/formats/format.h"

struct format_hints {
    const struct format *forced;   /* may be NULL */
    const struct format *previous; /* of the file before it in the source; may be NULL */
    const char *file_name;
    uint64_t max_memory;
};

/* Adds the layers that a newly opened input's compression and encoding need, and returns its
 * format. A forced format wins, then the content decides, and then the name. */
const struct format *format_detect(struct input *input, const struct format_hints *hints,
                                   struct fault *fault);
