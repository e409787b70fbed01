#include "core/trajectory/cell_table.h"

#include "core/formats/text/table.h"
#include "core/io/number.h"
#include "core/io/transcode.h"

#include <inttypes.h>
#include <stdlib.h>

struct cell_row {
    int64_t step;
    size_t place; /* in the file, so that the first of two rows with one step stays first */
    double vectors[9];
};

static size_t count_rows(const struct cell_table *table) {
    return table->rows.size / sizeof(struct cell_row);
}

static const struct cell_row *rows_of(const struct cell_table *table) {
    return (const void *)table->rows.data;
}

static bool have_same_cell(const struct cell_row *a, const struct cell_row *b) {
    bool same = true;
    for (int k = 0; k < 9; k++) {
        same &= a->vectors[k] == b->vectors[k];
    }
    return same;
}

/* A last row that a killed run cut short has no volume yet, and is left out. */
static bool add_row(struct cell_table *table, struct span line, int64_t number, double unit,
                    struct fault *fault) {
    struct cell_row row = {.place = count_rows(table)};
    struct span rest = line;
    double time, volume;
    if (!parse_whole_number(span_take_word(&rest), &row.step) ||
        take_numbers(&rest, &time, 1) < 1 || take_numbers(&rest, row.vectors, 9) < 9 ||
        take_numbers(&rest, &volume, 1) < 1) {
        return (!line_is_whole(line) && row.place > 0) ||
               FAIL_MALFORMED(fault, number,
                              "line %" PRId64 ": expected a step, a time, 9 components and a "
                              "volume, as in CP2K's .cell file, found '%.*s'",
                              number, SPAN_EXCERPT(span_trim(line)));
    }
    for (int k = 0; k < 9; k++) {
        row.vectors[k] *= unit;
    }
    return buffer_append(&table->rows, &row, sizeof row, fault);
}

/* The heading names the unit, as in "Ax [Angstrom]". */
static bool read_heading(struct span line, int64_t number, double *unit, struct fault *fault) {
    struct span rest = span_after(line, "Ax [");
    struct span name = rest.begin ? span_take_until(&rest, ']') : rest;
    return !rest.begin || (*unit = length_unit_in_angstroms(name)) > 0 ||
           FAIL_MALFORMED(fault, number, "'%.*s' is no unit of length that trajd knows",
                          SPAN_EXCERPT(name));
}

static bool read_rows(struct cell_table *table, struct input *input, struct fault *fault) {
    for (double unit = 1;;) {
        struct span line;
        enum scan_result result = peek_frame_start(input, false, &line, fault);
        if (result == SCAN_FILLER) {
            continue;
        }
        if (result != SCAN_FRAME) {
            return result != SCAN_FAILED;
        }
        if (!(*span_trim(line).begin == '#' ? read_heading(line, input->line, &unit, fault) &&
                                                  input_count_blank(input, span_size(line), fault)
                                            : add_row(table, line, input->line, unit, fault)) ||
            !input_take_peeked_line(input, line, NULL, fault)) {
            return false;
        }
    }
}

static bool read_part(struct cell_table *table, const struct source *source, size_t part,
                      uint64_t max_memory, struct fault *fault) {
    struct stream *stream = source->open(source, part, fault);
    if (!stream) {
        return false;
    }
    struct input input;
    input_open(&input, stream);
    bool ok =
        input_make_plain_text(&input, max_memory / 2, fault) && read_rows(table, &input, fault);
    input_close(&input);
    return ok;
}

static int compare_rows(const void *first, const void *second) {
    const struct cell_row *a = first, *b = second;
    return a->step != b->step ? (a->step > b->step) - (a->step < b->step)
                              : (a->place > b->place) - (a->place < b->place);
}

bool cell_table_read(struct cell_table *table, const struct source *source, uint64_t max_memory,
                     struct fault *fault) {
    *table = (struct cell_table){.rows.limit = max_memory / 4, .is_constant = true};
    bool ok = true;
    for (size_t part = 0; ok && part < source->parts; part++) {
        ok = read_part(table, source, part, max_memory, fault);
    }
    if (!ok || !(count_rows(table) > 0 || FAIL_MALFORMED(fault, 0, "the file holds no cell"))) {
        fault_within(fault, "cells");
        return false;
    }
    qsort(table->rows.data, count_rows(table), sizeof(struct cell_row), compare_rows);
    for (size_t row = 1; row < count_rows(table); row++) {
        table->is_constant &= have_same_cell(rows_of(table), rows_of(table) + row);
    }
    return true;
}

void cell_table_free(struct cell_table *table) {
    buffer_free(&table->rows);
}

/* Returns the first row whose step is not below this one, or the end. */
static const struct cell_row *find_row(const struct cell_table *table, int64_t step) {
    size_t low = 0, high = count_rows(table);
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (rows_of(table)[middle].step < step) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return rows_of(table) + low;
}

bool cell_table_apply(const struct cell_table *table, struct warnings *warnings,
                      struct frame *frame, struct fault *fault) {
    const struct cell_row *first = rows_of(table), *end = first + count_rows(table);
    const struct cell_row *row = table->is_constant ? first : find_row(table, frame->timestep);
    if (!table->is_constant && !frame->has_timestep) {
        return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "cells",
                              "cells are matched to frames by step, and this frame has none");
    }
    if (!table->is_constant && (row == end || row->step != frame->timestep)) {
        return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "cells",
                              "cells has no row for step %" PRId64 "; its steps run from %" PRId64
                              " to %" PRId64 ", so choose frames that it has with start and stop",
                              frame->timestep, first->step, end[-1].step);
    }
    if (row + 1 < end && row[1].step == row->step && !have_same_cell(row, row + 1)) {
        warn_of_frame(warnings, "repeated_cell", frame->index,
                      "cells gives step %" PRId64 " two different cells, as after a restart; the "
                      "first is used, which suits overlap=drop",
                      row->step);
    }
    return cell_from_numbers(&frame->cell, row->vectors, 9);
}
