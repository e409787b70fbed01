/* DL_POLY's HISTORY, as the manuals of Classic, 4 and 5 describe it. The header is a title and a
 * line of counts. A frame is a line that begins with "timestep", perhaps the cell, and for each
 * atom a line with its name and id, one with its position, and perhaps its velocity and its force.
 */
#include "core/formats/text/dlpoly_cell.h"
#include "core/formats/text/position_row.h"
#include "core/formats/text/table.h"
#include "core/formats/text/type_cache.h"

/* At this level each atom has one line, with its name and a position to 0.1 Å. */
enum { LEVEL_COMPRESSED = 3 };

/* A header begins with these, and a frame repeats them unless it is compressed. */
struct history_counts {
    int64_t level, imcon, atoms;
};

struct history {
    struct history_counts header;
    bool has_header;
    size_t previous_rows;
};

/* Every record begins with this. The atoms' lines follow. */
struct history_frame {
    struct history_counts counts;
    struct cell cell;
    int64_t step;
    double time;
    size_t rows_per_atom;
};

static bool take_count(struct span *rest, int64_t most, int64_t *count) {
    return parse_integer(span_take_word(rest), count) && *count >= 0 && *count <= most;
}

/* DL_POLY 4 adds the numbers of frames and records, which a killed run leaves stale. */
static bool read_header_line(struct span line, struct history_counts *counts) {
    size_t words = span_count_words(line);
    return words >= 3 && words <= 5 && take_count(&line, LEVEL_COMPRESSED, &counts->level) &&
           take_count(&line, MAX_IMCON, &counts->imcon) &&
           take_count(&line, INT64_MAX, &counts->atoms);
}

/* The line has the step, the counts, the length of a step and, but for Classic, the time. A step
 * that fills its field touches the word before it, and one that overflows it is left out. */
static bool read_step_line(struct span line, const struct history *file,
                           struct history_frame *frame) {
    struct history_counts *counts = &frame->counts;
    line = span_trim(line);
    if (!span_starts_with(line, "timestep")) {
        return false;
    }
    line.begin += strlen("timestep");
    struct span step = span_take_word(&line);
    frame->step = -1;
    if (!span_starts_with(step, "**") && !take_count(&step, INT64_MAX, &frame->step)) {
        return false;
    }
    if (file->header.level == LEVEL_COMPRESSED && span_count_words(line) == 2) {
        *counts = file->header;
    } else if (!take_count(&line, INT64_MAX, &counts->atoms) ||
               !take_count(&line, LEVEL_COMPRESSED - 1, &counts->level) ||
               !take_count(&line, MAX_IMCON, &counts->imcon)) {
        return false;
    }
    double times[2];
    size_t count = take_numbers(&line, times, 2);
    bool is_classic = count == 1 && span_is_blank(line) && frame->step >= 0;
    frame->time = count == 2 ? times[1] : is_classic ? (double)frame->step * times[0] : NAN;
    return true;
}

static bool history_probe(struct span head) {
    struct lines lines = {head};
    struct history file = {0};
    struct history_frame frame;
    for (int tried = 0; tried < 3; tried++) {
        struct span line = next_filled_line(&lines);
        if ((tried == 0 || file.has_header) && read_step_line(line, &file, &frame)) {
            return true;
        }
        file.has_header = read_header_line(line, &file.header);
    }
    return false;
}

static bool read_vector(struct span line, double vector[3]) {
    return take_numbers(&line, vector, 3) == 3 && span_is_blank(line);
}

/* Passes over a title, if there is one, and the counts. Files that were joined have them again. */
static enum scan_result scan_header(struct input *input, struct history *file, struct span line,
                                    struct fault *fault) {
    struct history_counts counts;
    struct fault stray;
    fault_set(&stray, FAULT_MALFORMED_TRAJECTORY, NULL, input->line,
              "expected 'timestep' with the step, atoms, keytrj and imcon, found '%.*s'",
              SPAN_EXCERPT(span_trim(line)));
    if (!read_header_line(line, &counts)) {
        input_take_peeked_line(input, line, NULL, fault);
        enum scan_result result = peek_filled_line(input, NULL, &line, fault);
        if (result != SCAN_FRAME) {
            return result;
        }
    }
    if (!read_header_line(line, &counts)) {
        *fault = stray;
        return SCAN_FAILED;
    }
    input_take_peeked_line(input, line, NULL, fault);
    file->header = counts;
    file->has_header = true;
    return SCAN_FILLER;
}

/* With no periodic axis, Classic writes no cell, and later versions write one all the same. */
static enum scan_result scan_cell(struct input *input, const struct history *file,
                                  struct history_frame *frame, struct fault *fault) {
    bool is_optional = frame->counts.imcon == 0 || (file->has_header && file->header.imcon == 0);
    int64_t first_line = input->line;
    for (int k = 0; k < 3; k++) {
        struct span line;
        enum scan_result result = peek_filled_line(input, NULL, &line, fault);
        if (result != SCAN_FRAME) {
            return result;
        }
        if (read_vector(line, frame->cell.vector[k])) {
            input_take_peeked_line(input, line, NULL, fault);
        } else if (k == 0 && is_optional) {
            frame->cell = (struct cell){0};
            return SCAN_FRAME;
        } else {
            return SCAN_MALFORMED(fault, input->line,
                                  "expected 3 numbers for a cell vector, found '%.*s'",
                                  SPAN_EXCERPT(span_trim(line)));
        }
    }
    return dlpoly_shape_cell((int)frame->counts.imcon, first_line, &frame->cell, fault)
               ? SCAN_FRAME
               : SCAN_FAILED;
}

/* Scripts that strip the velocities may change only the header's level, so where the two levels
 * differ, the first atom's lines decide. */
static bool count_rows_per_atom(struct input *input, const struct history *file,
                                struct history_frame *frame, struct fault *fault) {
    enum { FIRST_ATOM_BYTES = 400 };
    const struct history_counts *counts = &frame->counts;
    frame->rows_per_atom = counts->level == LEVEL_COMPRESSED ? 1 : 2 + (size_t)counts->level;
    if (!file->has_header || file->header.level >= counts->level) {
        return true;
    }
    struct lines lines = {0};
    double unused[3];
    if (!input_peek(input, FIRST_ATOM_BYTES, &lines.rest, fault)) {
        return false;
    }
    size_t rows = 2 + (size_t)file->header.level;
    for (size_t row = 0; row < rows; row++) {
        next_filled_line(&lines);
    }
    frame->rows_per_atom =
        read_vector(next_filled_line(&lines), unused) ? frame->rows_per_atom : rows;
    return true;
}

static enum scan_result history_scan(struct scan *scan, bool wanted, struct buffer *bytes,
                                     struct record *record, struct fault *fault) {
    struct input *input = scan->input;
    struct history *file = scan->state;
    struct history_frame frame = {0};
    struct span line;
    enum scan_result result = peek_frame_start(input, false, &line, fault);
    if (result != SCAN_FRAME || !line_is_whole(line)) {
        return result == SCAN_FRAME ? SCAN_TRUNCATED : result;
    }
    if (!read_step_line(line, file, &frame)) {
        return scan_header(input, file, line, fault);
    }
    if (!check_atom_count((uint64_t)frame.counts.atoms, input->line, fault)) {
        return SCAN_FAILED;
    }
    input_take_peeked_line(input, line, NULL, fault);
    if ((result = scan_cell(input, file, &frame, fault)) != SCAN_FRAME) {
        return result;
    }
    if (!count_rows_per_atom(input, file, &frame, fault) ||
        !buffer_append(bytes, &frame, sizeof frame, fault)) {
        return SCAN_FAILED;
    }
    struct table table = {.rows = (size_t)frame.counts.atoms * frame.rows_per_atom,
                          .columns = 3,
                          .wanted = wanted,
                          .previous_rows = &file->previous_rows};
    record->line = input->line;
    result = scan_table(input, &table, bytes, record, fault);
    record->atoms /= frame.rows_per_atom;
    return result;
}

static bool fail_atom(const struct lines *lines, struct span line, struct fault *fault) {
    return FAIL_MALFORMED(fault, lines->number, "expected an atom's name and id, found '%.*s'",
                          SPAN_EXCERPT(span_trim(line)));
}

static bool read_compressed_atom(struct lines *lines, struct span *name, double position[3],
                                 struct fault *fault) {
    struct span line = next_filled_line(lines), rest = line;
    *name = span_take_word(&rest);
    return (take_numbers(&rest, position, 3) == 3 && !span_starts_with(*name, "timestep")) ||
           fail_position(lines->number, line, fault);
}

static bool read_atom(struct lines *lines, size_t rows, struct span *name, int64_t *id,
                      double position[3], struct fault *fault) {
    struct span line = next_filled_line(lines), rest = line;
    *name = span_take_word(&rest);
    if (!parse_integer(span_take_word(&rest), id) || span_is(*name, "timestep")) {
        return fail_atom(lines, line, fault);
    }
    if (!read_position_row(lines, position, fault)) {
        return false;
    }
    for (size_t row = 2; row < rows; row++) {
        next_filled_line(lines);
    }
    return true;
}

static bool history_decode(const struct record *record, const struct decode_options *options,
                           struct frame *frame, struct fault *fault) {
    const struct history_frame *header = (const void *)record->bytes.begin;
    struct lines lines = {{record->bytes.begin + sizeof *header, record->bytes.end},
                          record->line - 1};
    struct type_cache cache = {options->types};
    bool is_compressed = header->counts.level == LEVEL_COMPRESSED;
    for (size_t atom = 0; atom < frame->atoms; atom++) {
        struct span name;
        double position[3];
        bool ok = is_compressed ? read_compressed_atom(&lines, &name, position, fault)
                                : read_atom(&lines, header->rows_per_atom, &name, &frame->id[atom],
                                            position, fault);
        if (!ok || !type_cache_find(&cache, name, (struct span){name.end, name.end}, lines.number,
                                    &frame->type[atom], fault)) {
            return false;
        }
        for (int c = 0; c < 3; c++) {
            frame->position[c][atom] = position[c];
        }
    }
    frame->has_types = true;
    frame->has_ids = !is_compressed;
    frame->has_timestep = header->step >= 0;
    frame->timestep = header->step;
    frame->cell = header->cell;
    frame_set_time(frame, header->time, 1);
    if (is_compressed) {
        warn(options->warnings, "coarse_positions",
             "this HISTORY was written at level 3, which rounds positions to 0.1 Å; that adds to "
             "every fluctuation and broadens every peak");
    }
    return true;
}

const struct format dlpoly_format = {.name = "dlpoly",
                                     .aliases = "history dl-poly dl_poly",
                                     .is_text = true,
                                     .state_size = sizeof(struct history),
                                     .frame_seconds = 1e-6,
                                     .byte_seconds = 0.6e-9,
                                     .probe = history_probe,
                                     .scan = history_scan,
                                     .decode = history_decode};
