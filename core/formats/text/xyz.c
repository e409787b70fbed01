/* XYZ, and extended XYZ as github.com/libAtoms/extxyz specifies it. A frame is the number of atoms,
 * a comment, and a line for each atom. */
#include "core/formats/text/table.h"
#include "core/formats/text/xyz_comment.h"
#include "core/io/number.h"

static bool xyz_resembles(struct span head) {
    double atoms;
    return parse_decimal(span_trim(take_first_content(&head)), &atoms);
}

/* A plain atom's line is a type and a position. */
static bool is_plain_atom(struct span row) {
    double numbers[3];
    return !span_has(span_take_word(&row), '=') && take_numbers(&row, numbers, 3) == 3;
}

static bool xyz_probe(struct span head) {
    int64_t atoms;
    if (!parse_atom_count(take_first_content(&head), &atoms) || span_size(head) == 0) {
        return false;
    }
    struct lines lines = {head};
    struct span comment = next_line(&lines);
    return atoms == 0 || span_after(comment, "pos:R:3").begin ||
           is_plain_atom(next_filled_line(&lines));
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
    if (result != SCAN_FRAME || is_plain_atom(line)) {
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

/* Whether the lines read "1 type x y z", "2 type x y z" and so on, which would pass for a type,
 * three numbers and an extra column. */
static bool is_numbered(struct lines lines) {
    enum { CONVINCING_LINES = 4 };
    for (int64_t expected = 1; expected <= CONVINCING_LINES; expected++) {
        struct span row = next_filled_line(&lines);
        int64_t number, type;
        double numbers[3];
        if (!parse_integer(span_take_word(&row), &number) || number != expected ||
            !parse_integer(span_take_word(&row), &type) || take_numbers(&row, numbers, 3) < 3) {
            return false;
        }
    }
    return true;
}

static bool xyz_decode(const struct record *record, const struct decode_options *options,
                       struct frame *frame, struct fault *fault) {
    struct columns columns = {
        .place = {[COLUMN_NAME] = 1, [COLUMN_X] = 2, [COLUMN_Y] = 3, [COLUMN_Z] = 4}};
    struct lines lines = {record->bytes, record->line - 1};
    if (!read_xyz_comment(next_line(&lines), record->line, &columns, frame, fault)) {
        return false;
    }
    if (columns.required == 0 && is_numbered(lines)) {
        return FAIL_MALFORMED(fault, record->line + 1,
                              "the lines seem to begin with an id and a type; if so, put "
                              "Properties=id:I:1:type:I:1:pos:R:3 in each comment line");
    }
    return read_atom_lines(lines, &columns, options->types, frame, fault);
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
                                  .decode = xyz_decode};
