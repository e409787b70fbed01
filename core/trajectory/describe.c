#include "core/trajectory/describe.h"

#include "core/thermo/thermo.h"
#include "core/trajectory/cell_table.h"

#include <stdio.h>
#include <string.h>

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

static bool holds_cells(const struct source *source, const struct reader_context *context) {
    struct cell_table table;
    bool ok = cell_table_read(&table, source, context->max_memory, &(struct fault){0});
    cell_table_free(&table);
    return ok;
}

bool describe_any_file(const struct source *source, const struct format *format,
                       const struct reader_context *context, struct description *description,
                       struct fault *fault) {
    if (reader_describe(source, format, context, description, fault)) {
        return true;
    }
    if (format ||
        (fault->code != FAULT_UNKNOWN_FORMAT && fault->code != FAULT_MALFORMED_TRAJECTORY)) {
        return false;
    }
    struct fault as_log;
    struct thermo *log = thermo_read(source, context->max_memory, context->warnings, &as_log);
    const char *kind = log ? thermo_format(log) : holds_cells(source, context) ? "cp2k-cell" : NULL;
    if (kind) {
        *description = (struct description){0};
        snprintf(description->format, sizeof description->format, "%s", kind);
    } else if (!log && fault->code == FAULT_UNKNOWN_FORMAT) {
        size_t size = strlen(fault->detail);
        snprintf(fault->detail + size, sizeof fault->detail - size, "; nor can it serve as %s",
                 as_log.detail);
    }
    thermo_free(log);
    return kind;
}
