/* VASP's OUTCAR, a log in which a few lines of each ionic step make a frame: the latest "direct
 * lattice vectors", the table under "POSITION", the free energy after it, and in dynamics the
 * temperature after that.
 *
 * With a machine-learned force field, each step has these lines marked "ML". A step that is also
 * calculated from first principles then has them again without the mark, and is still one frame. */
#include "core/base/common.h"
#include "core/formats/energy.h"
#include "core/formats/text/position_row.h"
#include "core/formats/text/table.h"
#include "core/formats/vasp/outcar_header.h"
#include "core/io/rows.h"

/* A call passes over at most this many lines between frames. */
enum { LINES_PER_CALL = 4096 };

/* The groups of atoms are in the scan's `kept`. */
struct outcar {
    struct outcar_header header;
    struct cell cell;
    int64_t damaged_cell; /* the line at which the latest cell could not be read, or 0 */
    int64_t steps;        /* that have ended */
    bool is_past_header, is_in_step, has_ended, next_cell_is_old;
};

/* Every record begins with this. The groups of atoms follow, and then the table's rows. */
struct outcar_frame {
    struct cell cell;
    double energy, temperature, time; /* NaN if unknown */
    size_t groups;
};

enum outcar_line {
    LINE_OTHER,
    LINE_RUN,
    LINE_OLD_CELL,
    LINE_ITERATION,
    LINE_CELL,
    LINE_POSITIONS,
    LINE_ENERGY,
    LINE_TEMPERATURE,
    LINE_TIMING,
    LINE_LAST /* is empty, or has no newline */
};

static bool begins_with_words(struct span line, const char *words) {
    return span_take_words(&line, words);
}

/* The electronic steps give their energies with one space after "free". */
static bool is_ionic_energy(struct span line) {
    return span_starts_with(line, "free  ") && span_after(line, "TOTEN").begin;
}

/* The first letter decides, since nearly all lines are passed over. */
static enum outcar_line classify(struct span line) {
    switch (span_size(line) > 0 ? *line.begin : '\0') {
    case 'v':
        return outcar_begins_run(line) ? LINE_RUN : LINE_OTHER;
    case 'o':
        return begins_with_words(line, "old parameters found") ? LINE_OLD_CELL : LINE_OTHER;
    case '-':
        return span_starts_with(line, "--") && span_has(line, 'I') ? LINE_ITERATION : LINE_OTHER;
    case 'd':
        return begins_with_words(line, "direct lattice vectors") ? LINE_CELL : LINE_OTHER;
    case 'P':
        return begins_with_words(line, "POSITION TOTAL-FORCE") ? LINE_POSITIONS : LINE_OTHER;
    case 'f':
        return is_ionic_energy(line) ? LINE_ENERGY : LINE_OTHER;
    case 'k':
        return span_starts_with(line, "kin") && span_after(line, "(temperature").begin
                   ? LINE_TEMPERATURE
                   : LINE_OTHER;
    case 'G':
        return begins_with_words(line, "General timing") ? LINE_TIMING : LINE_OTHER;
    default:
        return LINE_OTHER;
    }
}

static bool outcar_probe(struct span head) {
    struct lines lines = {head};
    struct span first = span_trim(next_filled_line(&lines));
    return (outcar_begins_run(first) || span_is(first, "INCAR:")) &&
           span_after(head, "POTCAR:").begin;
}

static bool outcar_resembles(struct span head) {
    return span_after(head, "ions per type").begin && span_after(head, "NIONS").begin;
}

struct log_line {
    struct span whole, text; /* with its spaces and newline, and without */
    enum outcar_line kind;
};

/* A network file system may leave megabytes of zeros in a log. One is left to stand for them. */
static bool pass_zeros(struct input *input, struct fault *fault) {
    for (;;) {
        struct span held = input_held(input);
        const char *at = held.begin;
        while (at < held.end && *at == '\0') {
            at++;
        }
        input_consume(input, (size_t)(at - held.begin) - (at > held.begin));
        if (at < held.end || input->ended) {
            return true;
        }
        if (!input_refill(input, fault)) {
            return false;
        }
    }
}

static bool peek_log_line(struct input *input, struct log_line *line, struct fault *fault) {
    if (!pass_zeros(input, fault) || !input_peek_line(input, &line->whole, fault)) {
        return false;
    }
    line->text = span_trim(line->whole);
    line->kind = line_is_whole(line->whole) ? classify(line->text) : LINE_LAST;
    return span_size(line->text) > 0 || input_count_blank(input, span_size(line->whole), fault);
}

static void pass_line(struct input *input, const struct log_line *line) {
    input_consume(input, span_size(line->whole));
    input->line++;
}

static double number_after(struct span line, const char *label) {
    struct span rest = span_after(line, label);
    double number;
    return rest.begin && take_numbers(&rest, &number, 1) == 1 ? number : NAN;
}

/* A component of 100 Å or more touches the one before it, which ends after its 9 decimals. */
static bool take_component(struct span *rest, double *component) {
    enum { DECIMALS = 9 };
    struct span word = span_take_word(rest);
    const char *point = memchr(word.begin, '.', span_size(word));
    if (point && word.end - point > DECIMALS + 1) {
        struct span after = {point + 1 + DECIMALS, word.end};
        word.end = rest->begin = span_has(after, '.') ? after.begin : word.end;
    }
    return parse_decimal(word, component);
}

/* Only the cell that a frame uses must be sound, so damage is noted and not yet reported. */
static enum scan_result scan_cell(struct input *input, struct outcar *file, struct fault *fault) {
    struct cell cell = {.periodic = AXES_ALL};
    int64_t damaged = 0;
    for (int k = 0; k < 3; k++) {
        struct span line;
        enum scan_result result = peek_filled_line(input, NULL, &line, fault);
        if (result != SCAN_FRAME) {
            return result;
        }
        struct span rest = line;
        for (int c = 0; c < 3 && !damaged; c++) {
            damaged = take_component(&rest, &cell.vector[k][c]) ? 0 : input->line;
        }
        input_take_peeked_line(input, line, NULL, fault);
    }
    if (!file->next_cell_is_old) {
        file->cell = cell;
        file->damaged_cell = damaged;
    }
    file->next_cell_is_old = false;
    return SCAN_FILLER;
}

/* A rule of dashes lies on each side of the table, which proves the number of atoms. */
static enum scan_result scan_rule(struct input *input, const char *place, struct fault *fault) {
    struct span line;
    enum scan_result result = peek_filled_line(input, NULL, &line, fault);
    if (result != SCAN_FRAME) {
        return result;
    }
    if (!span_starts_with(span_trim(line), "--")) {
        return SCAN_MALFORMED(fault, input->line,
                              "expected a line of dashes %s the atoms, found '%.*s'", place,
                              SPAN_EXCERPT(span_trim(line)));
    }
    input_take_peeked_line(input, line, NULL, fault);
    return SCAN_FRAME;
}

/* `first_row` is set to the line of the first atom. */
static enum scan_result scan_positions(struct input *input, size_t atoms, struct buffer *into,
                                       int64_t *first_row, struct fault *fault) {
    enum scan_result result = scan_rule(input, "before", fault);
    size_t rows;
    if (result != SCAN_FRAME) {
        return result;
    }
    *first_row = input->line;
    if (!input_take_rows(input, atoms, into, &rows, fault)) {
        return SCAN_FAILED;
    }
    return rows < atoms ? SCAN_TRUNCATED : scan_rule(input, "after all of", fault);
}

/* A step that is being scanned. It works on a copy of the state, since it may be begun again. */
struct outcar_step {
    struct outcar file;
    struct outcar_frame frame;
    bool is_learned, is_over;
};

/* Takes in one line after a step's table, and returns SCAN_FRAME unless the file ends or fails. */
static enum scan_result scan_step_line(struct input *input, struct outcar_step *step,
                                       struct fault *fault) {
    struct log_line line;
    int64_t unused;
    if (!peek_log_line(input, &line, fault)) {
        return SCAN_FAILED;
    }
    bool is_repeat =
        line.kind == LINE_POSITIONS && step->is_learned && !span_after(line.text, "(ML)").begin;
    if (line.kind == LINE_LAST || line.kind == LINE_RUN || line.kind == LINE_TIMING ||
        (line.kind == LINE_POSITIONS && !is_repeat)) {
        step->is_over = true;
        step->file.is_in_step = true;
        bool is_whole = !step->is_learned && !isnan(step->frame.energy);
        return line.kind != LINE_LAST || is_whole ? SCAN_FRAME : SCAN_TRUNCATED;
    }
    pass_line(input, &line);
    if (is_repeat) {
        step->is_learned = false;
        step->frame.energy = NAN;
        return scan_positions(input, step->file.header.atoms, NULL, &unused, fault);
    }
    if (line.kind == LINE_CELL) {
        enum scan_result result = scan_cell(input, &step->file, fault);
        return result == SCAN_FILLER ? SCAN_FRAME : result;
    }
    if (line.kind == LINE_ENERGY) {
        step->frame.energy = number_after(line.text, "=");
        step->is_over = !step->is_learned && !vasp_is_dynamics(&step->file.header.settings);
    } else if (line.kind == LINE_TEMPERATURE) {
        step->frame.temperature = number_after(line.text, "(temperature");
        step->is_over = true;
    }
    return SCAN_FRAME;
}

static bool check_cell(const struct outcar *file, int64_t line, struct fault *fault) {
    if (file->damaged_cell) {
        return FAIL_MALFORMED(fault, file->damaged_cell,
                              "expected 3 numbers for a cell vector; VASP writes * for one that is "
                              "too wide for its field, and then vasprun.xml or XDATCAR must serve");
    }
    return file->cell.periodic ||
           FAIL_MALFORMED(fault, line, "no 'direct lattice vectors' come before these positions");
}

static enum scan_result scan_step(struct scan *scan, const struct log_line *title, bool wanted,
                                  struct buffer *bytes, struct record *record,
                                  struct fault *fault) {
    struct input *input = scan->input;
    struct outcar *file = scan->state;
    const struct vasp_settings *settings = &file->header.settings;
    struct outcar_step step = {
        *file,
        {file->cell, NAN, NAN,
         vasp_is_dynamics(settings) ? vasp_step_time(settings, file->steps) : NAN,
         file->header.counted},
        .is_learned = span_after(title->text, "(ML)").begin};
    size_t start = bytes->size;
    if (!check_cell(file, input->line, fault) ||
        !buffer_append(bytes, &step.frame, sizeof step.frame, fault) ||
        !buffer_append(bytes, scan->kept.data, scan->kept.size, fault)) {
        return SCAN_FAILED;
    }
    pass_line(input, title);
    step.file.is_in_step = false;
    enum scan_result result =
        scan_positions(input, file->header.atoms, wanted ? bytes : NULL, &record->line, fault);
    while (result == SCAN_FRAME && !step.is_over) {
        result = scan_step_line(input, &step, fault);
    }
    if (result == SCAN_FRAME) {
        memcpy(bytes->data + start, &step.frame, sizeof step.frame);
        record->atoms = file->header.atoms;
        *file = step.file;
        file->steps++;
    }
    return result;
}

/* Takes in a line that lies between frames. */
static enum scan_result note_line(struct scan *scan, const struct log_line *line,
                                  struct fault *fault) {
    struct outcar *file = scan->state;
    pass_line(scan->input, line);
    if (line->kind == LINE_CELL) {
        enum scan_result result = scan_cell(scan->input, file, fault);
        file->is_in_step |= result == SCAN_FILLER && file->steps > 0;
        return result;
    }
    if (line->kind == LINE_TEMPERATURE) {
        file->steps++;
        file->is_in_step = false;
        return SCAN_NO_POSITIONS;
    }
    if (line->kind == LINE_RUN) {
        *file = (struct outcar){0};
        scan->kept.size = 0;
    }
    file->next_cell_is_old |= line->kind == LINE_OLD_CELL;
    file->is_in_step |= line->kind == LINE_ITERATION;
    file->has_ended |= line->kind == LINE_TIMING;
    return file->is_past_header || outcar_header_note(&file->header, &scan->kept, line->text, fault)
               ? SCAN_FILLER
               : SCAN_FAILED;
}

static enum scan_result outcar_scan(struct scan *scan, bool wanted, struct buffer *bytes,
                                    struct record *record, struct fault *fault) {
    struct outcar *file = scan->state;
    struct log_line line;
    for (int passed = 0;; passed++) {
        if (!peek_log_line(scan->input, &line, fault)) {
            return SCAN_FAILED;
        }
        if (line.kind != LINE_OTHER || !file->is_past_header || passed == LINES_PER_CALL) {
            break;
        }
        pass_line(scan->input, &line);
    }
    if (line.kind == LINE_LAST) {
        bool is_cut = file->is_in_step || file->steps == 0 || span_size(line.whole) > 0;
        bool has_ended = file->has_ended || classify(line.text) == LINE_TIMING;
        return is_cut && !has_ended ? SCAN_TRUNCATED : SCAN_END;
    }
    if (line.kind != LINE_POSITIONS) {
        return note_line(scan, &line, fault);
    }
    if (!file->is_past_header) {
        file->is_past_header = true;
        return outcar_header_finish(&file->header, &scan->kept, scan->input->line, fault)
                   ? SCAN_FILLER
                   : SCAN_FAILED;
    }
    return scan_step(scan, &line, wanted, bytes, record, fault);
}

static bool outcar_decode(const struct record *record, const struct decode_options *options,
                          struct frame *frame, struct fault *fault) {
    const struct outcar_frame *header = (const void *)record->bytes.begin;
    const struct vasp_group *groups = (const void *)(header + 1);
    struct lines lines = {{(const char *)(groups + header->groups), record->bytes.end},
                          record->line - 1};
    for (size_t atom = 0; atom < frame->atoms; atom++) {
        double position[3];
        if (!read_position_row(&lines, position, fault)) {
            return false;
        }
        for (int c = 0; c < 3; c++) {
            frame->position[c][atom] = position[c];
        }
    }
    frame->cell = header->cell;
    frame_set_time(frame, header->time, 1);
    frame_set_energy_in_ev(frame, header->energy);
    scalars_set(&frame->scalars, span_of(SCALAR_TEMPERATURE), header->temperature);
    return vasp_read_types(groups, options->types, frame, fault);
}

const struct format outcar_format = {.name = "outcar",
                                     .aliases = "",
                                     .is_text = true,
                                     .state_size = sizeof(struct outcar),
                                     .frame_seconds = 5e-6,
                                     .byte_seconds = 0.6e-9,
                                     .probe = outcar_probe,
                                     .resembles = outcar_resembles,
                                     .scan = outcar_scan,
                                     .decode = outcar_decode};
