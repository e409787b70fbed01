/* XYZ, and extended XYZ as github.com/libAtoms/extxyz specifies it. A frame is the number of atoms,
 * a comment, and a line for each atom. */
#include "core/formats/text/table.h"
#include "core/formats/text/xyz_columns.h"
#include "core/formats/text/xyz_comment.h"
#include "core/io/number.h"
#include "core/trajectory/false_cells.h"

static bool xyz_resembles(struct span head) {
    double atoms;
    return parse_decimal(span_trim(take_first_content(&head)), &atoms);
}

static bool xyz_probe(struct span head) {
    int64_t atoms;
    if (!parse_atom_count(take_first_content(&head), &atoms) || span_size(head) == 0) {
        return false;
    }
    struct lines lines = {head};
    struct span comment = next_line(&lines);
    return atoms == 0 || span_after(comment, "pos:R:3").begin ||
           (span_after(comment, "Properties=").begin && span_has(comment, ':')) ||
           xyz_is_atom(next_filled_line(&lines));
}

/* Appends the comment, which may be blank. In a file with a blank line after every line, the
 * comment is the next line that is not blank. */
static enum scan_result scan_comment(struct input *input, size_t atoms, struct buffer *bytes,
                                     struct record *record, struct fault *fault) {
    size_t begin = bytes->size;
    record->line = input->line;
    enum scan_result result = take_whole_line(input, bytes, fault);
    if (result != SCAN_FRAME || atoms == 0 ||
        !span_is_blank((struct span){bytes->data + begin, bytes->data + bytes->size})) {
        return result;
    }
    struct span line;
    result = peek_filled_line(input, bytes, &line, fault);
    if (result != SCAN_FRAME || xyz_is_atom(line)) {
        return result == SCAN_FAILED ? result : SCAN_FRAME;
    }
    if (!input_peek(input, span_size(line) + 2, &line, fault)) {
        return SCAN_FAILED;
    }
    span_take_until(&line, '\n');
    if (!span_starts_with(line, "\n") && !span_starts_with(line, "\r\n")) {
        return SCAN_FRAME;
    }
    bytes->size = begin;
    record->line = input->line;
    return take_whole_line(input, bytes, fault);
}

static enum scan_result xyz_scan(struct scan *scan, bool wanted, struct buffer *bytes,
                                 struct record *record, struct fault *fault) {
    struct input *input = scan->input;
    struct span line;
    enum scan_result result = peek_frame_start(input, true, &line, fault);
    if (result != SCAN_FRAME) {
        return result;
    }
    struct table table = {.wanted = wanted, .previous_rows = scan->state, .columns = 4};
    if (!read_atom_count(line, input->line, &table.rows, fault) ||
        !input_take_peeked_line(input, line, NULL, fault)) {
        return SCAN_FAILED;
    }
    result = scan_comment(input, table.rows, bytes, record, fault);
    return result == SCAN_FRAME ? scan_table(input, &table, bytes, record, fault) : result;
}

static bool xyz_decode(const struct record *record, const struct decode_options *options,
                       struct frame *frame, struct fault *fault) {
    struct columns columns = {0};
    struct length_units units = {1, 1};
    struct lines lines = {record->bytes, record->line - 1};
    if (!read_xyz_comment(next_line(&lines), record->line, &columns, &units, frame, fault)) {
        return false;
    }
    if (columns.required == 0) {
        columns = xyz_find_columns(lines, frame->atoms, options->warnings);
    }
    if (!read_atom_lines(lines, &columns, options->types, frame, fault)) {
        return false;
    }
    frame_scale_lengths(frame, units.positions, units.cell);
    frame_drop_placeholder_cell(frame);
    return true;
}

static bool xyz_timestep(const struct record *record, int64_t *timestep) {
    struct frame frame = {0};
    struct span text = record->bytes;
    read_xyz_comment(span_take_until(&text, '\n'), 0, &(struct columns){0},
                     &(struct length_units){0}, &frame, &(struct fault){0});
    *timestep = frame.timestep;
    return frame.has_timestep;
}

const struct format xyz_format = {.name = "xyz",
                                  .aliases = "extxyz exyz",
                                  .is_text = true,
                                  .state_size = sizeof(size_t),
                                  .frame_seconds = 0.4e-6,
                                  .byte_seconds = 1e-9,
                                  .probe = xyz_probe,
                                  .resembles = xyz_resembles,
                                  .scan = xyz_scan,
                                  .decode = xyz_decode,
                                  .timestep = xyz_timestep};
