#include "core/trajectory/describe.h"

#include <stdio.h>

bool reader_describe(const struct source *source, const struct format *format,
                     const struct reader_context *context, struct description *description,
                     struct fault *fault) {
    /* A job may replace an unusable cell, so the cell is not checked here. */
    struct read_options options = {.format = format, .slice = {0, 1, 1}, .periodic = AXES_NONE};
    struct reader *reader = reader_open(source, &options, context, fault);
    struct batch batch;
    bool ok = reader && reader_next(reader, &batch, fault);
    if (ok) {
        snprintf(description->format, sizeof description->format, "%s",
                 reader_format(reader)->name);
        description->atoms = batch.frames->atoms;
    }
    reader_close(reader);
    return ok;
}
