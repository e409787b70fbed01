/* LAMMPS text dumps of the styles atom and custom, as the manual's pages on dump and dump_modify
 * describe them. A frame is a run of "ITEM:" sections that ends with the table of atoms. */
#include "core/base/common.h"
#include "core/formats/text/atom_lines.h"
#include "core/formats/text/table.h"
#include "core/formats/times.h"
#include "core/io/number.h"

#include <math.h>

enum { MAX_HEADER_LINES = 64 };

/* The scanning state. Only a run's first frame names its units, so every record begins with a copy
 * of `time_unit_in_ps`, which is 0 for a unit that is unknown or reduced. */
struct lammps_dump {
    size_t previous_rows;
    double time_unit_in_ps;
};

/* Returns whether the line begins with "ITEM: <name>", and sets `rest` to what follows. */
static bool is_item(struct span line, const char *name, struct span *rest) {
    *rest = line;
    return span_take_words(rest, "ITEM:") && span_take_words(rest, name);
}

static bool dump_probe(struct span head) {
    return span_starts_with(span_trim(take_first_content(&head)), "ITEM:");
}

/* Whether a line can begin a frame, even if the file ends inside it. */
static bool begins_frame(struct span line) {
    struct span text = span_trim(line);
    return span_starts_with(text, "ITEM:") ||
           (!line_is_whole(line) && strncmp("ITEM:", text.begin, span_size(text)) == 0);
}

static enum scan_result scan_header(struct input *input, struct buffer *bytes, size_t *atoms,
                                    struct fault *fault) {
    bool counted = false, count_is_next = false;
    for (int lines = 0; lines < MAX_HEADER_LINES; lines++) {
        struct span line, rest;
        if (!input_peek_line(input, &line, fault)) {
            return SCAN_FAILED;
        }
        if (!line_is_whole(line)) {
            return SCAN_TRUNCATED;
        }
        if (span_is_blank(line)) {
            if (!input_take_peeked_line(input, line, bytes, fault)) {
                return SCAN_FAILED;
            }
            continue;
        }
        if (count_is_next && !read_atom_count(line, input->line, atoms, fault)) {
            return SCAN_FAILED;
        }
        counted |= count_is_next;
        count_is_next = is_item(line, "NUMBER OF ATOMS", &rest);
        bool ends_header = is_item(line, "ATOMS", &rest);
        if (counted ? count_is_next : ends_header) {
            break;
        }
        if (!input_take_peeked_line(input, line, bytes, fault)) {
            return SCAN_FAILED;
        }
        if (ends_header) {
            return SCAN_FRAME;
        }
    }
    return SCAN_MALFORMED(fault, input->line, "the frame has no 'ITEM: %s' up to here",
                          counted ? "ATOMS" : "NUMBER OF ATOMS");
}

static void note_units(struct lammps_dump *dump, struct span header) {
    static const char *const time_units[][2] = {
        {"real electron", "fs"}, {"metal", "ps"}, {"nano", "ns"}, {"micro", "us"}, {"si cgs", "s"}};
    if (span_starts_with(header, "ITEM: TIME") || !span_take_words(&header, "ITEM: UNITS")) {
        return;
    }
    struct span style = span_take_word(&header);
    dump->time_unit_in_ps = 0;
    for (size_t u = 0; u < COUNT_OF(time_units); u++) {
        if (span_is_among(style, time_units[u][0])) {
            dump->time_unit_in_ps = time_unit_in_ps(span_of(time_units[u][1]));
        }
    }
}

static enum scan_result dump_scan(struct scan *scan, bool wanted, struct buffer *bytes,
                                  struct record *record, struct fault *fault) {
    struct input *input = scan->input;
    struct span line;
    enum scan_result result = peek_frame_start(input, true, &line, fault);
    if (result != SCAN_FRAME) {
        return result;
    }
    record->line = input->line;
    if (!begins_frame(line)) {
        return SCAN_MALFORMED(fault, input->line, "expected 'ITEM: TIMESTEP', found '%.*s'",
                              SPAN_EXCERPT(span_trim(line)));
    }
    struct lammps_dump *dump = scan->state;
    struct table table = {
        .wanted = wanted, .previous_rows = &dump->previous_rows, .needs_final_newline = true};
    if (!buffer_append(bytes, &dump->time_unit_in_ps, sizeof(double), fault)) {
        return SCAN_FAILED;
    }
    size_t header = bytes->size;
    result = scan_header(input, bytes, &table.rows, fault);
    if (result != SCAN_FRAME) {
        return result;
    }
    note_units(dump, (struct span){bytes->data + header, bytes->data + bytes->size});
    memcpy(bytes->data + header - sizeof(double), &dump->time_unit_in_ps, sizeof(double));
    return scan_table(input, &table, bytes, record, fault);
}

static bool read_box_rows(struct lines *lines, int count, double rows[3][4], struct fault *fault) {
    for (int k = 0; k < 3; k++) {
        struct span line = next_filled_line(lines), rest = line;
        for (int c = 0; c < count; c++) {
            if (!parse_decimal(span_take_word(&rest), &rows[k][c])) {
                return FAIL_MALFORMED(fault, lines->number,
                                      "expected %d numbers for the box, found '%.*s'", count,
                                      SPAN_EXCERPT(span_trim(line)));
            }
        }
    }
    return true;
}

/* A tilted box is written as the bounds of the rectangular box around it. */
static void cell_from_bounds(struct cell *cell, double rows[3][4]) {
    double xy = rows[0][2], xz = rows[1][2], yz = rows[2][2];
    double low[3] = {rows[0][0] - fmin(0, xy) - fmin(0, xz), rows[1][0] - fmin(0, yz), rows[2][0]};
    double high[3] = {rows[0][1] - fmax(0, xy) - fmax(0, xz), rows[1][1] - fmax(0, yz), rows[2][1]};
    *cell = (struct cell){
        .vector = {{high[0] - low[0], 0, 0}, {xy, high[1] - low[1], 0}, {xz, yz, high[2] - low[2]}},
        .origin = {low[0], low[1], low[2]}};
}

static bool read_box(struct span flags, struct lines *lines, struct cell *cell,
                     struct fault *fault) {
    int numbers = 2, axis = 0, open = AXES_NONE;
    for (struct span word; span_size(word = span_take_word(&flags)) > 0;) {
        if (span_is(word, "xy") || span_is(word, "xz") || span_is(word, "yz")) {
            numbers = 3;
        } else if (span_is(word, "abc") || span_is(word, "origin")) {
            numbers = 4;
        } else if (axis < 3 && span_size(word) == 2 && strspn(word.begin, "pfsm") >= 2) {
            open |= !span_is(word, "pp") << axis++;
        } else {
            return FAIL_MALFORMED(fault, lines->number, "unknown word '%.*s' after BOX BOUNDS",
                                  SPAN_EXCERPT(word));
        }
    }
    double rows[3][4] = {{0}};
    if (!read_box_rows(lines, numbers, rows, fault)) {
        return false;
    }
    cell_from_bounds(cell, rows);
    for (int k = 0; numbers < 4 && k < 3; k++) {
        if (cell->vector[k][k] < 0) {
            return FAIL_MALFORMED(fault, lines->number - 2 + k, "the box ends before it begins");
        }
    }
    for (int k = 0; numbers == 4 && k < 3; k++) {
        memcpy(cell->vector[k], rows[k], sizeof cell->vector[k]);
        cell->origin[k] = rows[k][3];
    }
    cell->periodic = cell_axes(cell) & ~open;
    return true;
}

enum position_kind { PLAIN, SCALED, UNWRAPPED, SCALED_UNWRAPPED, IMAGES, POSITION_KINDS };

static void find_columns(struct span names, struct columns *columns,
                         int places[POSITION_KINDS][3]) {
    static const char *const position_names[POSITION_KINDS][3] = {{"x", "y", "z"},
                                                                  {"xs", "ys", "zs"},
                                                                  {"xu", "yu", "zu"},
                                                                  {"xsu", "ysu", "zsu"},
                                                                  {"ix", "iy", "iz"}};
    for (struct span word; span_size(word = span_take_word(&names)) > 0;) {
        int place = ++columns->required;
        if (span_is(word, "id")) {
            columns->place[COLUMN_ID] = place;
        } else if (span_is(word, "type")) {
            columns->place[COLUMN_TYPE] = place;
        } else if (span_is(word, "element") ||
                   (span_is(word, "typelabel") && !columns->place[COLUMN_NAME])) {
            columns->place[COLUMN_NAME] = place;
        }
        for (int k = 0; k < 3 * POSITION_KINDS; k++) {
            if (span_is(word, position_names[k / 3][k % 3])) {
                places[k / 3][k % 3] = place;
            }
        }
    }
}

static bool choose_columns(struct span names, int64_t line, bool prefer_unwrapped,
                           struct columns *columns, struct frame *frame, struct fault *fault) {
    int places[POSITION_KINDS][3] = {{0}};
    find_columns(names, columns, places);
    /* A two-dimensional run may have no z column of any kind. */
    bool flat = !(places[PLAIN][2] || places[SCALED][2] || places[UNWRAPPED][2] ||
                  places[SCALED_UNWRAPPED][2]);
    bool complete[POSITION_KINDS];
    for (int kind = 0; kind < POSITION_KINDS; kind++) {
        complete[kind] = places[kind][0] && places[kind][1] && (places[kind][2] || flat);
    }
    int chosen = -1;
    for (int tried = 0; tried < IMAGES && chosen < 0; tried++) {
        int kind = (tried + (prefer_unwrapped ? UNWRAPPED : PLAIN)) % IMAGES;
        chosen = complete[kind] ? kind : -1;
    }
    /* LAMMPS centres a two-dimensional box on z = 0. */
    double z_low = frame->cell.origin[2], z_high = z_low + frame->cell.vector[2][2];
    if (chosen < 0 || (flat && !(z_low <= 0 && z_high >= 0 && z_high - z_low <= 2))) {
        return FAIL_MALFORMED(fault, line,
                              "the columns '%.*s' hold no positions; dump x y z, xs ys zs, "
                              "xu yu zu or xsu ysu zsu",
                              SPAN_EXCERPT(span_trim(names)));
    }
    bool add_images = prefer_unwrapped && chosen < UNWRAPPED && complete[IMAGES];
    for (int k = 0; k < 3; k++) {
        columns->place[COLUMN_X + k] = places[chosen][k];
        columns->place[COLUMN_IMAGE_A + k] = add_images ? places[IMAGES][k] : 0;
    }
    columns->scaled = chosen == SCALED || chosen == SCALED_UNWRAPPED;
    frame->unwrapped = chosen >= UNWRAPPED || add_images;
    frame->order_is_unsure = !columns->place[COLUMN_ID];
    return (!columns->scaled && !add_images) || cell_axes(&frame->cell) != AXES_NONE ||
           FAIL_MALFORMED(fault, line, "these columns need a box, and the frame has none");
}

/* A line that is not understood may be what is left of the box, so it is an error unless the box is
 * there too. Later versions may add items. */
static bool dump_decode(const struct record *record, const struct decode_options *options,
                        struct frame *frame, struct fault *fault) {
    double unit_in_ps, time;
    memcpy(&unit_in_ps, record->bytes.begin, sizeof unit_in_ps);
    struct span text = {record->bytes.begin + sizeof unit_in_ps, record->bytes.end};
    struct lines lines = {text, record->line - 1}, unknown = {0};
    bool has_box = false;
    struct span line = next_filled_line(&lines), rest;
    for (; !is_item(line, "ATOMS", &rest) && span_size(lines.rest) > 0;
         line = next_filled_line(&lines)) {
        if (is_item(line, "TIMESTEP", &rest)) {
            rest = next_filled_line(&lines);
            struct span word = span_take_word(&rest);
            frame->has_timestep = true;
            if (!parse_whole_number(word, &frame->timestep)) {
                return FAIL_MALFORMED(fault, lines.number, "expected a timestep, found '%.*s'",
                                      SPAN_EXCERPT(word));
            }
        } else if (is_item(line, "BOX BOUNDS", &rest)) {
            has_box = true;
            if (!read_box(rest, &lines, &frame->cell, fault)) {
                return false;
            }
        } else if (is_item(line, "NUMBER OF ATOMS", &rest) || is_item(line, "UNITS", &rest)) {
            next_filled_line(&lines);
        } else if (is_item(line, "TIME", &rest)) {
            if (parse_decimal(span_trim(next_filled_line(&lines)), &time)) {
                frame_set_time(frame, time, unit_in_ps);
            }
        } else if (unknown.number == 0) {
            unknown = (struct lines){line, lines.number};
        }
    }
    if (unknown.number > 0 && !has_box) {
        return FAIL_MALFORMED(fault, unknown.number, "expected 'ITEM: BOX BOUNDS', found '%.*s'",
                              SPAN_EXCERPT(span_trim(unknown.rest)));
    }
    if (!is_item(line, "ATOMS", &rest)) {
        return FAIL_MALFORMED(fault, lines.number, "an item before 'ITEM: ATOMS' lacks its values");
    }
    struct columns columns = {0};
    return choose_columns(rest, lines.number, options->prefer_unwrapped, &columns, frame, fault) &&
           read_atom_lines(lines, &columns, options->types, frame, fault);
}

const struct format lammps_dump_format = {.name = "lammpstrj",
                                          .aliases = "dump lammps lammpsdump lammps-dump",
                                          .is_text = true,
                                          .state_size = sizeof(struct lammps_dump),
                                          .frame_seconds = 1.5e-6,
                                          .byte_seconds = 1.2e-9,
                                          .probe = dump_probe,
                                          .scan = dump_scan,
                                          .decode = dump_decode};
