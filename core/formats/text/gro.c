/* GROMACS GRO, as "File formats" in the GROMACS reference manual describes it. A frame is a title,
 * the number of atoms, a line for each atom, and the box. An atom's line is four fields of five
 * columns (residue number and name, atom name, serial number), then x, y and z in nm. The distance
 * between their decimal marks gives the width of these three fields. */
#include "core/formats/text/fixed_fields.h"
#include "core/formats/text/table.h"
#include "core/formats/text/type_cache.h"
#include "core/formats/times.h"

enum { NAME_COLUMN = 10, SERIAL_COLUMN = 15, POSITION_COLUMN = 20 };

struct gro {
    size_t atoms, box_numbers; /* of the frame before */
    bool after_blank;
};

static size_t field_width(struct span row) {
    const char *first = NULL;
    for (size_t column = POSITION_COLUMN; column < span_size(row); column++) {
        const char *at = row.begin + column;
        if (is_decimal_mark(*at) && first) {
            return (size_t)(at - first);
        }
        first = is_decimal_mark(*at) ? at : first;
    }
    return 0;
}

/* Finds the name in "1SOL OW 1" or "1 SOL OW 1". From atom 10000 on, the last two words touch. */
static bool find_loose_name(struct span labels, struct span *name) {
    size_t words = span_count_words(labels);
    struct span last = span_take_word(&labels);
    if (words < 2 || words > 4 || !is_digit(*last.begin)) {
        return false;
    }
    while (!span_is_blank(labels)) {
        *name = last;
        last = span_take_word(&labels);
    }
    int64_t serial;
    if (parse_integer(last, &serial)) {
        return words > 2;
    }
    enum { SERIAL_DIGITS = POSITION_COLUMN - SERIAL_COLUMN };
    if (span_size(last) <= SERIAL_DIGITS) {
        return false;
    }
    *name = (struct span){last.begin, last.end - SERIAL_DIGITS};
    return parse_integer((struct span){name->end, last.end}, &serial);
}

static bool read_atom(struct span row, size_t width, struct span *name, double position[3]) {
    /* A line that is shifted to the left has the start of x where its serial number should end. */
    if (width > 0 && read_fixed_position(row, POSITION_COLUMN, width, position) &&
        (is_digit(row.begin[POSITION_COLUMN - 1]) || row.begin[POSITION_COLUMN - 1] == '*')) {
        *name = columns_of(row, NAME_COLUMN, SERIAL_COLUMN);
        return true;
    }
    struct span before, after;
    return find_loose_position(row, position, &before, &after) && find_loose_name(before, name);
}

static bool is_count(struct span line) {
    int64_t atoms;
    return parse_atom_count(line, &atoms);
}

static bool gro_probe(struct span head) {
    struct lines lines = {head};
    struct span first = next_filled_line(&lines), name;
    bool after_blank = lines.number > 1;
    struct span row = next_filled_line(&lines);
    if (is_count(row)) {
        row = next_filled_line(&lines);
    } else if (!after_blank || !is_count(first)) {
        return false;
    }
    /* An XYZ row may begin with integers too, but has no letters after them. */
    struct span labels = columns_of(row, 0, POSITION_COLUMN);
    bool has_letter = false;
    for (const char *at = labels.begin; at < labels.end; at++) {
        has_letter |= is_letter(*at);
    }
    double position[3];
    return read_atom(row, field_width(row), &name, position) && is_digit(*span_trim(row).begin) &&
           (has_letter || !(span_has(labels, '.') || span_has(labels, ',')));
}

/* Appends the title and the count. A blank title has been passed over like any blank line. */
static enum scan_result scan_header(struct scan *scan, struct span first, struct buffer *bytes,
                                    size_t *atoms, struct fault *fault) {
    const struct gro *gro = scan->state;
    struct input *input = scan->input;
    struct fault unused;
    bool may_be_count = gro->after_blank && read_atom_count(first, 0, atoms, &unused);
    struct span second;
    enum scan_result result = take_whole_line(input, bytes, fault);
    if (result == SCAN_FRAME) {
        result = peek_filled_line(input, bytes, &second, fault);
    }
    if (result != SCAN_FRAME || (may_be_count && !is_count(second))) {
        return result;
    }
    return read_atom_count(second, input->line, atoms, fault) &&
                   input_take_peeked_line(input, second, bytes, fault)
               ? SCAN_FRAME
               : SCAN_FAILED;
}

/* A box with no newline is whole if it looks like the one before, to its last decimal. */
static bool unterminated_box_is_whole(const struct gro *gro, struct span box) {
    double numbers[9];
    struct span rest = box;
    size_t count = take_numbers(&rest, numbers, 9);
    if ((count != 3 && count != 9) || count < gro->box_numbers || !span_is_blank(rest)) {
        return false;
    }
    struct span first = span_take_word(&box), last = first;
    while (!span_is_blank(box)) {
        last = span_take_word(&box);
    }
    return count_decimals(last) >= count_decimals(first);
}

static enum scan_result scan_box(struct scan *scan, struct buffer *bytes, struct fault *fault) {
    struct gro *gro = scan->state;
    struct span box;
    enum scan_result result = peek_filled_line(scan->input, bytes, &box, fault);
    if (result == SCAN_FAILED ||
        (result == SCAN_TRUNCATED &&
         (input_is_cut_short(scan->input) || !unterminated_box_is_whole(gro, box)))) {
        return result;
    }
    gro->box_numbers = span_count_words(box);
    return take_unterminated_line(scan->input, box, bytes, fault) ? SCAN_FRAME : SCAN_FAILED;
}

static enum scan_result gro_scan(struct scan *scan, bool wanted, struct buffer *bytes,
                                 struct record *record, struct fault *fault) {
    struct gro *gro = scan->state;
    struct span first;
    enum scan_result result = peek_frame_start(scan->input, false, &first, fault);
    gro->after_blank |= result == SCAN_FILLER;
    size_t previous_atoms = gro->atoms;
    struct table table = {.wanted = wanted, .previous_rows = &previous_atoms, .has_trailer = true};
    record->line = scan->input->line;
    if (result == SCAN_FRAME) {
        result = scan_header(scan, first, bytes, &table.rows, fault);
    }
    if (result == SCAN_FRAME) {
        result = scan_table(scan->input, &table, bytes, record, fault);
    }
    if (result == SCAN_FRAME && (result = scan_box(scan, bytes, fault)) == SCAN_FRAME) {
        gro->atoms = table.rows;
        gro->after_blank = false;
    } else if (record->atoms == table.rows) {
        record->atoms = 0;
    }
    return result;
}

/* The box is its diagonal, followed for a skewed box by a_y, a_z, b_x, b_z, c_x and c_y. */
static bool read_box(struct lines *lines, struct cell *cell, struct fault *fault) {
    static const int places[9] = {0, 4, 8, 1, 2, 3, 5, 6, 7};
    enum { BOX_WIDTH = 10 };
    struct span line = next_filled_line(lines), rest = line;
    double written[9] = {0}, numbers[9];
    size_t count = take_numbers(&rest, written, 9);
    if (!span_is_blank(rest)) {
        /* From 1000 nm on, the fields touch. */
        count = 0;
        while (count < 9 &&
               parse_decimal(columns_of(line, count * BOX_WIDTH, (count + 1) * BOX_WIDTH),
                             &written[count])) {
            count++;
        }
        rest = columns_of(line, count * BOX_WIDTH, SIZE_MAX);
    }
    if ((count != 3 && count != 9) || !span_is_blank(rest)) {
        return FAIL_MALFORMED(fault, lines->number,
                              "expected 3 or 9 numbers for the box, found '%.*s'",
                              SPAN_EXCERPT(span_trim(line)));
    }
    for (size_t k = 0; k < 9; k++) {
        numbers[places[k]] = ANGSTROMS_PER_NM * written[k];
    }
    return cell_from_numbers(cell, numbers, 9);
}

static void read_header(struct lines *lines, struct frame *frame) {
    struct span title = next_line(lines), step = span_after(title, " step=");
    read_title_time(title, frame);
    frame->has_timestep = step.begin && parse_integer(span_take_word(&step), &frame->timestep);
    struct lines ahead = *lines;
    if (is_count(next_filled_line(&ahead))) {
        *lines = ahead;
    }
}

static bool gro_decode(const struct record *record, const struct decode_options *options,
                       struct frame *frame, struct fault *fault) {
    struct lines lines = {record->bytes, record->line - 1};
    struct type_cache cache = {options->types};
    read_header(&lines, frame);
    frame->has_types = true;
    size_t width = 0;
    for (size_t atom = 0; atom < frame->atoms; atom++) {
        struct span row = next_filled_line(&lines), name;
        width = atom == 0 ? field_width(row) : width;
        double position[3];
        if (!read_atom(row, width, &name, position)) {
            return FAIL_MALFORMED(fault, lines.number,
                                  "expected an atom with x, y and z from column 21, found '%.*s'",
                                  SPAN_EXCERPT(span_trim(row)));
        }
        for (int axis = 0; axis < 3; axis++) {
            frame->position[axis][atom] = ANGSTROMS_PER_NM * position[axis];
        }
        if (!type_cache_find(&cache, name, (struct span){name.end, name.end}, lines.number,
                             &frame->type[atom], fault)) {
            return false;
        }
    }
    return record->truncated || read_box(&lines, &frame->cell, fault);
}

const struct format gro_format = {.name = "gro",
                                  .aliases = "",
                                  .is_text = true,
                                  .state_size = sizeof(struct gro),
                                  .has_no_open_axes = true,
                                  .frame_seconds = 0.8e-6,
                                  .byte_seconds = 1e-9,
                                  .probe = gro_probe,
                                  .scan = gro_scan,
                                  .decode = gro_decode};
