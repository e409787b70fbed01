/* LAMMPS text dumps of the styles atom and custom, as the manual's pages on dump and dump_modify
 * describe them. A frame is a run of "ITEM:" sections that ends with the table of atoms. */
#include "core/base/common.h"
#include "core/formats/lammps/header.h"
#include "core/formats/text/table.h"
#include "core/io/number.h"

enum { MAX_HEADER_LINES = 64 };

/* The scanning state. Only a run's first frame names its units, so every record begins with a copy.
 */
struct lammps_dump {
    size_t previous_rows;
    const struct lammps_units *units;
    int frames_cut; /* so many in a row, up to here, have broken off among their atoms */
};

/* Returns whether the line begins with "ITEM: <name>", and sets `rest` to what follows. */
static bool is_item(struct span line, const char *name, struct span *rest) {
    *rest = line;
    return span_take_words(rest, "ITEM:") && span_take_words(rest, name);
}

static bool dump_probe(struct span head) {
    return span_starts_with(span_trim(take_first_content(&head)), "ITEM:");
}

/* Whether a line can begin a frame, even if the file ends inside it, or it comes after what a
 * killed run left. */
static bool begins_frame(struct span line) {
    struct span text = span_trim(line);
    return span_after(line, "ITEM: TIME").begin || span_after(line, "ITEM: UNITS").begin ||
           span_starts_with(text, "ITEM:") ||
           (!line_is_whole(line) && strncmp("ITEM:", text.begin, span_size(text)) == 0);
}

/* Whether a run that was killed ends in this line of a header, and the next run's first frame
 * begins there. If so, this moves on to that frame. `seen` is the set of opening items so far. */
static bool breaks_off(struct input *input, struct span line, int *seen) {
    static const char *const openers[] = {"TIMESTEP", "TIME", "UNITS"};
    const char *colon = memrchr(line.begin, ':', span_size(line));
    if (!colon || (size_t)(colon - line.begin) < strlen("ITEM")) {
        return false;
    }
    struct span before = {line.begin, colon - strlen("ITEM")}, rest;
    for (size_t k = 0; k < COUNT_OF(openers); k++) {
        if (is_item((struct span){before.end, line.end}, openers[k], &rest)) {
            bool is_new_frame = (*seen >> k & 1) || !span_is_blank(before);
            input_consume(input, is_new_frame ? span_size(before) : 0);
            *seen |= 1 << k;
            return is_new_frame;
        }
    }
    return false;
}

/* Sets the table's rows and columns. */
static enum scan_result scan_header(struct input *input, struct buffer *bytes, struct table *table,
                                    struct fault *fault) {
    bool counted = false, count_is_next = false;
    for (int lines = 0, seen = 0; lines < MAX_HEADER_LINES; lines++) {
        struct span line, rest;
        if (!input_peek_line(input, &line, fault)) {
            return SCAN_FAILED;
        }
        if (!line_is_whole(line)) {
            return SCAN_TRUNCATED;
        }
        /* Where the count is due, any opening item belongs to a new frame. */
        seen = count_is_next ? ~0 : seen;
        if (breaks_off(input, line, &seen)) {
            return SCAN_BROKEN_OFF;
        }
        if (span_is_blank(line)) {
            if (!input_take_peeked_line(input, line, bytes, fault)) {
                return SCAN_FAILED;
            }
            continue;
        }
        if (count_is_next && !read_atom_count(line, input->line, &table->rows, fault)) {
            return SCAN_FAILED;
        }
        counted |= count_is_next;
        count_is_next = is_item(line, "NUMBER OF ATOMS", &rest);
        bool ends_header = is_item(line, "ATOMS", &rest);
        if (counted ? count_is_next : ends_header) {
            break;
        }
        table->columns = ends_header ? span_count_words(rest) : 0;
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
    if (!span_starts_with(header, "ITEM: TIME") && span_take_words(&header, "ITEM: UNITS")) {
        dump->units = lammps_units_named(span_take_word(&header));
    }
}

/* A run may be killed in its first frame again and again, but hardly ever is. It is more likely
 * that a script removed atoms and left the counts. */
static enum scan_result count_cut_frames(struct lammps_dump *dump, enum scan_result result,
                                         size_t atoms, int64_t line, struct fault *fault) {
    enum { MAX_FRAMES_CUT = 2 };
    if (result == SCAN_FRAME || result == SCAN_BROKEN_OFF) {
        dump->frames_cut = result == SCAN_FRAME ? 0 : dump->frames_cut + 1;
    }
    if (dump->frames_cut <= MAX_FRAMES_CUT) {
        return result;
    }
    return SCAN_MALFORMED(fault, line,
                          "a new frame begins before all of the %zu atoms that this one "
                          "counts, as it did in the %d before; correct NUMBER OF ATOMS",
                          atoms, MAX_FRAMES_CUT);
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
    struct table table = {.wanted = wanted,
                          .previous_rows = &dump->previous_rows,
                          .is_never_edited = true,
                          .breaker = "ITEM:"};
    if (!buffer_append(bytes, dump, sizeof *dump, fault)) {
        return SCAN_FAILED;
    }
    size_t header = bytes->size;
    result = scan_header(input, bytes, &table, fault);
    if (result != SCAN_FRAME) {
        return result;
    }
    note_units(dump, (struct span){bytes->data + header, bytes->data + bytes->size});
    memcpy(bytes->data + header - sizeof *dump, dump, sizeof *dump);
    result = scan_table(input, &table, bytes, record, fault);
    return count_cut_frames(dump, result, table.rows, input->line, fault);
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

static bool read_box(struct span flags, struct lines *lines, struct frame *frame,
                     struct fault *fault) {
    struct cell *cell = &frame->cell;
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
    lammps_cell_from_bounds(cell, rows);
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
    frame->axes_are_assumed = axis == 0;
    return true;
}

/* A line that is not understood may be what is left of the box, so it is an error unless the box is
 * there too. Later versions may add items. */
static bool dump_decode(const struct record *record, const struct decode_options *options,
                        struct frame *frame, struct fault *fault) {
    const struct lammps_dump *dump = (const void *)record->bytes.begin;
    struct span text = {record->bytes.begin + sizeof *dump, record->bytes.end};
    double time;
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
            if (!read_box(rest, &lines, frame, fault)) {
                return false;
            }
        } else if (is_item(line, "NUMBER OF ATOMS", &rest) || is_item(line, "UNITS", &rest)) {
            next_filled_line(&lines);
        } else if (is_item(line, "TIME", &rest)) {
            if (parse_decimal(span_trim(next_filled_line(&lines)), &time)) {
                frame_set_time(frame, time, dump->units ? dump->units->picoseconds : 0);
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
    if (!lammps_choose_columns(rest, lines.number, options, &columns, frame, fault) ||
        !read_atom_lines(lines, &columns, options->types, frame, fault)) {
        return false;
    }
    lammps_convert_lengths(dump->units, &columns, options, frame);
    return true;
}

static bool dump_timestep(const struct record *record, int64_t *timestep) {
    struct span text = {record->bytes.begin + sizeof(struct lammps_dump), record->bytes.end};
    struct span rest = span_after(text, "ITEM: TIMESTEP");
    return rest.begin && parse_whole_number(span_take_word(&rest), timestep);
}

const struct format lammps_dump_format = {.name = "lammpstrj",
                                          .aliases = "dump lammps lammpsdump lammps-dump",
                                          .is_text = true,
                                          .state_size = sizeof(struct lammps_dump),
                                          .frame_seconds = 1.5e-6,
                                          .byte_seconds = 1.2e-9,
                                          .probe = dump_probe,
                                          .scan = dump_scan,
                                          .decode = dump_decode,
                                          .timestep = dump_timestep};
