/* What a file is, from its first frame alone. */
#pragma once

#include "core/trajectory/reader.h"

struct description {
    char format[32];
    size_t atoms;
};

/* `format` is NULL to detect it. A file that only serves as a topology has a description too.
 * Called by the team's leader. */
bool reader_describe(const struct source *source, const struct format *format,
                     const struct reader_context *context, struct description *description,
                     struct fault *fault);
