/* Describes a file from its first frame alone. */
#pragma once

#include "core/trajectory/reader.h"

struct description {
    char format[32];
    size_t atoms;
};

/* Pass NULL as `format` to detect it. A file that only serves as a topology can be described too.
 * Only the team's leader may call this. */
bool reader_describe(const struct source *source, const struct format *format,
                     const struct reader_context *context, struct description *description,
                     struct fault *fault);
