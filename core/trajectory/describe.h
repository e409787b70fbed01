/* Describes a trajectory from its first frame alone, or else a log. */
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

/* The same, but a log, a table or a file of cells is described too, with no atoms. The
 * fault of any other file is that of the trajectory's reader. */
bool describe_any_file(const struct source *source, const struct format *format,
                       const struct reader_context *context, struct description *description,
                       struct fault *fault);
