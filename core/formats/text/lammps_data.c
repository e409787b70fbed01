/* LAMMPS data files, as the manual's page on read_data describes them. They serve as topologies and
 * as one frame. After a title, lines that end in a keyword give the counts and the box. Then come
 * sections, each under its name. Reading stops after the section Atoms, whose columns depend on the
 * atom style. */
#include "core/base/common.h"
#include "core/formats/lammps/header.h"
#include "core/formats/text/table.h"
#include "core/io/number.h"

struct style {
    const char *names;
    int type, x, columns; /* from 1; image counts may follow the last */
};

/* The first four styles are tried if the file names none. */
enum { COMMON_STYLES = 4 };
static const struct style styles[] = {{"atomic", 2, 3, 5},
                                      {"charge", 2, 4, 6},
                                      {"bond angle molecular", 3, 4, 6},
                                      {"full", 3, 5, 7},
                                      {"sphere ellipsoid body peri", 2, 5, 7},
                                      {"dipole", 2, 4, 9},
                                      {"spin", 2, 3, 9},
                                      {"line tri", 3, 6, 8},
                                      {"hybrid", 2, 3, 0}};

struct header {
    int64_t types;
    struct cell cell;
    struct lines masses, labels; /* from the line after the section's name */
};

static struct span without_remark(struct span line) {
    return span_trim(span_take_until(&line, '#'));
}

/* Whether the line is `count` numbers and then the words of `keyword`. */
static bool is_entry(struct span line, size_t count, const char *keyword, double *numbers) {
    line = without_remark(line);
    if (take_numbers(&line, numbers, count) < count) {
        return false;
    }
    return span_take_words(&line, keyword) && span_is_blank(line);
}

static bool data_probe(struct span head) {
    bool has_atoms = false, has_types = false;
    for (struct lines lines = {head}; span_size(lines.rest) > 0 && !(has_atoms && has_types);) {
        struct span line = next_line(&lines);
        double number;
        has_atoms |= is_entry(line, 1, "atoms", &number);
        has_types |= is_entry(line, 1, "atom types", &number);
    }
    return has_atoms && has_types;
}

static enum scan_result data_scan(struct scan *scan, bool wanted, struct buffer *bytes,
                                  struct record *record, struct fault *fault) {
    (void)wanted;
    bool *done = scan->state;
    struct input *input = scan->input;
    if (*done) {
        return SCAN_END;
    }
    struct table table = {.rows = SIZE_MAX, .columns = 5, .wanted = true};
    record->line = input->line;
    for (bool at_atoms = false; !at_atoms;) {
        struct span line;
        double count;
        if (!input_peek_line(input, &line, fault)) {
            return SCAN_FAILED;
        }
        at_atoms = table.rows != SIZE_MAX && is_entry(line, 0, "Atoms", NULL);
        if (!line_is_whole(line)) {
            return SCAN_MALFORMED(fault, input->line, "the data file ends with no %s",
                                  table.rows == SIZE_MAX ? "number of atoms" : "section Atoms");
        }
        if ((is_entry(line, 1, "atoms", &count) &&
             !read_atom_count(without_remark(line), input->line, &table.rows, fault)) ||
            !input_take_peeked_line(input, line, bytes, fault)) {
            return SCAN_FAILED;
        }
    }
    enum scan_result result = scan_table(input, &table, bytes, record, fault);
    *done = result == SCAN_FRAME;
    return result;
}

static void read_box_entry(struct span line, struct cell *cell) {
    static const char *const bounds[] = {"xlo xhi", "ylo yhi", "zlo zhi"};
    static const char *const vectors[] = {"avec", "bvec", "cvec"};
    double numbers[3];
    for (int k = 0; k < 3; k++) {
        if (is_entry(line, 2, bounds[k], numbers)) {
            cell->origin[k] = numbers[0];
            cell->vector[k][k] = numbers[1] - numbers[0];
        } else if (is_entry(line, 3, vectors[k], numbers)) {
            memcpy(cell->vector[k], numbers, sizeof numbers);
        }
    }
    if (is_entry(line, 3, "xy xz yz", numbers)) {
        cell->vector[1][0] = numbers[0];
        cell->vector[2][0] = numbers[1];
        cell->vector[2][1] = numbers[2];
    } else if (is_entry(line, 3, "abc origin", numbers)) {
        memcpy(cell->origin, numbers, sizeof numbers);
    }
}

/* Reads through the line "Atoms # style", and returns the style. */
static struct span read_header(struct lines *lines, struct header *header) {
    *header = (struct header){.types = INT64_MAX};
    for (bool counted = false; span_size(lines->rest) > 0;) {
        struct span line = next_line(lines);
        double number;
        counted |= is_entry(line, 1, "atoms", &number);
        if (counted && is_entry(line, 0, "Atoms", NULL)) {
            span_take_until(&line, '#');
            line = span_take_word(&line);
            return span_take_until(&line, '/');
        }
        if (is_entry(line, 1, "atom types", &number) && number >= 0 && number <= MAX_ATOMS) {
            header->types = (int64_t)number;
        } else if (is_entry(line, 0, "Masses", NULL)) {
            header->masses = *lines;
        } else if (is_entry(line, 0, "Atom Type Labels", NULL)) {
            header->labels = *lines;
        } else {
            read_box_entry(line, &header->cell);
        }
    }
    return lines->rest;
}

static struct span word_in_column(struct span row, int column) {
    while (--column > 0) {
        span_take_word(&row);
    }
    return span_take_word(&row);
}

static bool holds_types(struct lines lines, size_t atoms, int column, int64_t types) {
    for (size_t atom = 0; atom < atoms; atom++) {
        struct span word = word_in_column(next_filled_line(&lines), column);
        int64_t type;
        bool is_label = span_size(word) > 0 && is_letter(*word.begin);
        if (!is_label && !(parse_integer(word, &type) && type >= 1 && type <= types)) {
            return false;
        }
    }
    return true;
}

static int count_columns(struct lines lines) {
    return (int)span_count_words(without_remark(next_filled_line(&lines)));
}

static bool has_width(const struct style *style, int columns) {
    return columns == style->columns || columns == style->columns + 3;
}

/* Returns the style that the file names, or else the only one that fits its columns. */
static const struct style *choose_style(struct span name, struct lines lines, size_t atoms,
                                        int64_t types, struct fault *fault) {
    int columns = count_columns(lines), fitting = 0;
    const struct style *chosen = NULL;
    for (const struct style *style = styles; style < styles + COUNT_OF(styles); style++) {
        if (span_is_among(name, style->names) &&
            (style->columns == 0 || has_width(style, columns))) {
            return style;
        }
        if (style < styles + COMMON_STYLES && has_width(style, columns) &&
            holds_types(lines, atoms, style->type, types)) {
            chosen = style;
            fitting++;
        }
    }
    if (fitting != 1 && atoms > 0) {
        fault_set(fault, FAULT_MALFORMED_TRAJECTORY, NULL, lines.number,
                  "%d columns do not show the atom style; name it, as in 'Atoms # charge'",
                  columns);
        return NULL;
    }
    return chosen ? chosen : styles;
}

/* A type's name is its label, or a remark of one word after its mass. */
static bool name_types(const struct header *header, struct type_table *types, struct frame *frame,
                       struct fault *fault) {
    bool labelled = header->labels.rest.begin != NULL;
    struct lines lines = labelled ? header->labels : header->masses;
    type_code renamed[MAX_TYPES];
    for (size_t code = 0; code < MAX_TYPES; code++) {
        renamed[code] = (type_code)code;
    }
    while (span_size(lines.rest) > 0) {
        struct span row = next_filled_line(&lines), number = span_take_word(&row);
        if (span_size(number) == 0 || !is_digit(*number.begin)) {
            break;
        }
        if (labelled) {
            row = without_remark(row);
        } else {
            span_take_until(&row, '#');
        }
        struct span name = span_take_word(&row);
        type_code code;
        if (span_size(name) > 0 && span_size(name) <= MAX_TYPE_NAME && is_letter(*name.begin) &&
            span_is_blank(row) &&
            !(type_table_intern(types, span_of(""), number, &code, fault) &&
              type_table_intern(types, name, number, &renamed[code], fault))) {
            return false;
        }
    }
    for (size_t atom = 0; atom < frame->atoms; atom++) {
        frame->type[atom] = renamed[frame->type[atom]];
    }
    return true;
}

/* write_data ends its title with "units = metal". */
static const struct lammps_units *units_in_title(struct span text) {
    struct span rest = span_after(span_take_until(&text, '\n'), " units = ");
    return rest.begin ? lammps_units_named(span_take_word(&rest)) : NULL;
}

static bool data_decode(const struct record *record, const struct decode_options *options,
                        struct frame *frame, struct fault *fault) {
    struct lines lines = {record->bytes, record->line - 1};
    struct header header;
    struct span name = read_header(&lines, &header);
    const struct style *style = choose_style(name, lines, frame->atoms, header.types, fault);
    if (!style) {
        return false;
    }
    frame->cell = header.cell;
    frame->cell.periodic = cell_axes(&frame->cell);
    frame->unwrapped =
        options->prefer_unwrapped && style->columns > 0 && count_columns(lines) > style->columns;
    struct columns columns = {.place = {[COLUMN_ID] = 1, [COLUMN_TYPE] = style->type},
                              .required = style->columns};
    for (int k = 0; k < 3; k++) {
        columns.place[COLUMN_X + k] = style->x + k;
        columns.place[COLUMN_IMAGE_A + k] = frame->unwrapped ? style->columns + 1 + k : 0;
    }
    if (!read_atom_lines(lines, &columns, options->types, frame, fault)) {
        return false;
    }
    lammps_convert_lengths(units_in_title(record->bytes), &columns, options, frame);
    return name_types(&header, options->types, frame, fault);
}

const struct format lammps_data_format = {.name = "lammps-data",
                                          .aliases = "data lmp",
                                          .is_text = true,
                                          .state_size = sizeof(bool),
                                          .has_no_open_axes = true,
                                          .frame_seconds = 20e-6,
                                          .byte_seconds = 2e-9,
                                          .probe = data_probe,
                                          .scan = data_scan,
                                          .decode = data_decode};
