/* PDB, as the wwPDB's "Atomic Coordinate Entry Format" version 3.3 defines it. Each line is a
 * record that its first word names. A frame is the ATOM and HETATM records up to an ENDMDL or END,
 * and its cell is the last CRYST1 seen. */
#include "core/base/common.h"
#include "core/formats/text/comment_cells.h"
#include "core/formats/text/fixed_fields.h"
#include "core/formats/text/table.h"
#include "core/formats/text/type_cache.h"
#include "core/formats/times.h"

/* These columns count from 0. */
enum {
    NAME = 12,
    ALTERNATE = 16,
    POSITION = 30,
    POSITION_WIDTH = 8,
    ELEMENT = 76,
    LINE_WIDTH = 80
};
/* A scan returns after this many lines with no atom, so that the job can be stopped. */
enum { MAX_HEADER_LINES = 1000 };

enum record_kind { ATOM, MODEL, CELL, TITLE, END, OTHER };

/* This is the scanning state, and every record begins with a copy. */
struct pdb {
    char cell[LINE_WIDTH];
    size_t cell_size;
    int64_t cell_line;
    size_t closed_atoms;    /* in the last frame that had an END, also of an earlier file */
    bool frames_are_closed; /* an END or ENDMDL has ended one */
    bool in_model, has_own_cell, has_begun; /* the frame so far */
};

static inline enum record_kind kind_of(struct span line) {
    if (span_starts_with(line, "ATOM") || span_starts_with(line, "HETATM")) {
        return ATOM;
    }
    struct span word = span_take_word(&line);
    return span_is(word, "END") || span_is(word, "ENDMDL") ? END
           : span_starts_with(word, "MODEL")               ? MODEL
           : span_starts_with(word, "CRYST1")              ? CELL
           : span_is(word, "TITLE")                        ? TITLE
                                                           : OTHER;
}

static bool read_atom(struct span row, struct span *name, struct span *element,
                      double position[3]) {
    if (read_fixed_position(row, POSITION, POSITION_WIDTH, position) &&
        row.begin[POSITION - 1] == ' ') {
        *name = columns_of(row, NAME, ALTERNATE);
        *element = columns_of(row, ELEMENT, ELEMENT + 2);
        return true;
    }
    struct span before, after;
    if (!find_loose_position(row, position, &before, &after)) {
        return false;
    }
    /* From atom 10000 on, HETATM touches the serial number. */
    struct span kind = span_take_word(&before);
    if (!is_digit(kind.end[-1])) {
        span_take_word(&before);
    }
    *name = span_take_word(&before);
    for (*element = span_take_word(&after); !span_is_blank(after);) {
        *element = span_take_word(&after);
    }
    return span_size(*name) > 0;
}

static bool is_header_record(struct span line) {
    return span_is_among(
        span_take_word(&line),
        "HEADER OBSLTE TITLE SPLIT CAVEAT COMPND SOURCE KEYWDS EXPDTA NUMMDL MDLTYP "
        "AUTHOR REVDAT SPRSDE JRNL REMARK CRYST1 MODEL ATOM HETATM");
}

static bool pdb_resembles(struct span head) {
    return is_header_record(take_first_content(&head));
}

static bool pdb_probe(struct span head) {
    enum { CONVINCING_LINES = 16 };
    struct lines lines = {head};
    for (int64_t known = 0; span_size(lines.rest) > 0;) {
        struct span line = next_line(&lines), name, element;
        double position[3];
        /* The PDB archive's mmCIF files have rows that begin with ATOM too. */
        if (span_starts_with(line, "_atom_site.")) {
            return false;
        }
        known += is_header_record(line);
        if ((kind_of(line) == ATOM && read_atom(line, &name, &element, position)) ||
            (known == CONVINCING_LINES && lines.number == known)) {
            return true;
        }
    }
    return false;
}

static bool could_begin(struct span cut, const char *name) {
    return memcmp(cut.begin, name, min_size(span_size(cut), strlen(name))) == 0;
}

/* Decides whether the last frame is whole, when the file ends with a `line` that is empty or has no
 * newline and is not END. */
static enum scan_result classify_end(const struct pdb *pdb, struct span line, size_t atoms) {
    if (atoms > 0) {
        bool unfinished = pdb->in_model || pdb->frames_are_closed || atoms < pdb->closed_atoms;
        return unfinished ? SCAN_TRUNCATED : SCAN_FRAME;
    }
    bool begins =
        span_size(line) > 0 &&
        (could_begin(line, "ATOM") || could_begin(line, "HETATM") || could_begin(line, "MODEL") ||
         could_begin(line, "CRYST1") || could_begin(line, "TITLE"));
    return begins || pdb->has_begun ? SCAN_TRUNCATED : SCAN_END;
}

/* Free text may precede a file's first atom. An indented or damaged record is refused, since
 * skipping it would lose data. */
static bool can_be_skipped(struct span line, bool among_atoms) {
    line = span_trim(line);
    return span_size(line) == 0 ||
           (kind_of(line) == OTHER &&
            (!among_atoms || *line.begin == '#' || (*line.begin >= 'A' && *line.begin <= 'Z')));
}

static void note_record(struct pdb *pdb, enum record_kind kind, struct span line, int64_t number) {
    pdb->in_model |= kind == MODEL;
    pdb->has_begun |= kind != OTHER;
    if (kind == CELL) {
        line = span_trim(line);
        pdb->cell_size = min_size(span_size(line), LINE_WIDTH);
        memcpy(pdb->cell, line.begin, pdb->cell_size);
        pdb->cell_line = number;
        pdb->has_own_cell = true;
    }
}

static enum scan_result scan_last_line(struct input *input, const struct pdb *pdb, struct span line,
                                       struct buffer *bytes, struct record *record,
                                       struct fault *fault) {
    bool is_atom =
        span_size(line) > 0 && (could_begin(line, "ATOM") || could_begin(line, "HETATM"));
    if (input_is_cut_short(input) || (is_atom && span_size(line) < POSITION + 3 * POSITION_WIDTH)) {
        return SCAN_TRUNCATED;
    }
    enum scan_result result = classify_end(pdb, line, record->atoms + is_atom);
    if (result == SCAN_FRAME) {
        record->atoms += is_atom;
        return take_unterminated_line(input, line, bytes, fault) ? result : SCAN_FAILED;
    }
    return result;
}

/* Some writers put CRYST1 after the end of their only model. This looks for one up to the file's
 * end, and takes nothing if more atoms come first. A file that is followed has no end
 * to wait for. */
static bool take_late_cell(struct input *input, struct pdb *pdb, struct fault *fault) {
    struct lines ahead = {.number = input->line - 1};
    if (input_is_followed(input)) {
        return true;
    }
    struct pdb found = *pdb;
    for (size_t taken = 0, wanted = LINE_WIDTH; wanted <= MAX_LINE_BYTES; wanted *= 2) {
        struct span held;
        if (!input_peek(input, wanted, &held, fault)) {
            return false;
        }
        bool is_all = span_size(held) < wanted;
        ahead.rest = (struct span){held.begin + taken, held.end};
        while (is_all ? span_size(ahead.rest) > 0 : span_has(ahead.rest, '\n')) {
            struct span line = next_line(&ahead);
            if (kind_of(line) == ATOM || kind_of(line) == MODEL) {
                return true;
            }
            note_record(&found, kind_of(line), line, ahead.number);
        }
        taken = (size_t)(ahead.rest.begin - held.begin);
        if (is_all) {
            *pdb = found.has_own_cell ? found : *pdb;
            input_consume(input, found.has_own_cell ? taken : 0);
            break;
        }
    }
    return true;
}

/* `pdb` is a copy of the state. */
static enum scan_result scan_records(struct input *input, struct pdb *pdb, struct buffer *bytes,
                                     struct record *record, struct fault *fault) {
    while (record->atoms > 0 || input->line - record->line < MAX_HEADER_LINES) {
        struct span line;
        if (!input_peek_line(input, &line, fault)) {
            return SCAN_FAILED;
        }
        enum record_kind kind = kind_of(line);
        if (!line_is_whole(line) && kind != END) {
            return scan_last_line(input, pdb, line, bytes, record, fault);
        }
        if (record->atoms > 0 && (kind == MODEL || (kind == CELL && pdb->has_own_cell))) {
            return SCAN_FRAME;
        }
        if (kind == OTHER && !can_be_skipped(line, record->atoms > 0 || pdb->frames_are_closed)) {
            return SCAN_MALFORMED(fault, input->line,
                                  "expected a PDB record in column 1, found '%.*s'",
                                  SPAN_EXCERPT(span_trim(line)));
        }
        note_record(pdb, kind, line, input->line);
        if (!input_take_peeked_line(input, line, bytes, fault)) {
            return SCAN_FAILED;
        }
        record->atoms += kind == ATOM;
        if (kind == END) {
            if (record->atoms > 0 && !pdb->frames_are_closed && pdb->cell_size == 0 &&
                !take_late_cell(input, pdb, fault)) {
                return SCAN_FAILED;
            }
            pdb->frames_are_closed |= record->atoms > 0;
            pdb->closed_atoms = record->atoms > 0 ? record->atoms : pdb->closed_atoms;
            pdb->in_model = pdb->has_begun = false;
            return record->atoms > 0 ? SCAN_FRAME : SCAN_FILLER;
        }
    }
    return SCAN_FILLER;
}

static enum scan_result pdb_scan(struct scan *scan, bool wanted, struct buffer *bytes,
                                 struct record *record, struct fault *fault) {
    struct pdb pdb = *(struct pdb *)scan->state;
    pdb.closed_atoms = scan->carried;
    struct span first;
    enum scan_result result = peek_frame_start(scan->input, true, &first, fault);
    if (result == SCAN_FILLER || result == SCAN_FAILED) {
        return result;
    }
    size_t offset = bytes->size;
    record->line = scan->input->line;
    if (!buffer_append(bytes, &pdb, sizeof pdb, fault)) {
        return SCAN_FAILED;
    }
    result = scan_records(scan->input, &pdb, wanted ? bytes : NULL, record, fault);
    if (result == SCAN_FAILED || !check_atom_count(record->atoms, record->line, fault)) {
        return SCAN_FAILED;
    }
    memcpy(bytes->data + offset, &pdb, sizeof pdb);
    if (result == SCAN_FRAME) {
        pdb.in_model = pdb.has_own_cell = pdb.has_begun = false;
    }
    *(struct pdb *)scan->state = pdb;
    scan->carried = pdb.closed_atoms;
    record->atoms = wanted ? record->atoms : 0;
    return result;
}

static bool read_cell(const struct pdb *pdb, struct cell *cell, struct fault *fault) {
    static const size_t columns[7] = {6, 15, 24, 33, 40, 47, 54};
    struct span line = {pdb->cell, pdb->cell + pdb->cell_size}, rest = span_after(line, "CRYST1");
    double numbers[6];
    bool apart = take_numbers(&rest, numbers, 6) == 6;
    for (size_t k = 0; k < 6 && !apart; k++) {
        if (!parse_decimal(columns_of(line, columns[k], columns[k + 1]), &numbers[k])) {
            return FAIL_MALFORMED(fault, pdb->cell_line,
                                  "expected 3 lengths and 3 angles, found '%.*s'",
                                  SPAN_EXCERPT(span_trim(line)));
        }
    }
    /* A structure that is not a crystal has a cube of 1 Å as a placeholder. */
    bool placeholder = numbers[0] == 1 && numbers[1] == 1 && numbers[2] == 1;
    return placeholder || read_cell_parameters(numbers, numbers + 3, pdb->cell_line, cell, fault);
}

/* Spells the element as chemists do, which also keeps calcium apart from the atom name CA. Old
 * files have line numbers in these columns. */
static struct span spell_element(struct span element, char spelling[static 8]) {
    size_t size = span_size(element);
    if (size == 0 || size > 2 || !is_letter(element.begin[0]) || !is_letter(element.end[-1])) {
        return (struct span){spelling, spelling};
    }
    spelling[0] = (char)(element.begin[0] & ~0x20);
    spelling[1] = (char)(element.end[-1] | 0x20);
    return (struct span){spelling, spelling + size};
}

static inline bool is_same_symbol(struct span element, struct span name) {
    return span_size(element) == span_size(name) && span_size(name) > 0 &&
           *element.begin == *name.begin && element.end[-1] == name.end[-1];
}

static bool pdb_decode(const struct record *record, const struct decode_options *options,
                       struct frame *frame, struct fault *fault) {
    const struct pdb *pdb = (const void *)record->bytes.begin;
    struct lines lines = {{record->bytes.begin + sizeof *pdb, record->bytes.end}, record->line - 1};
    struct type_cache cache = {options->types};
    char spelling[8] = "";
    bool has_alternates = false;
    struct length_units units = {1, 1};
    frame->has_types = true;
    for (size_t atom = 0; atom < frame->atoms && span_size(lines.rest) > 0;) {
        struct span row = next_line(&lines), name, element;
        enum record_kind kind = kind_of(row);
        if (kind != ATOM) {
            if (kind == TITLE) {
                read_title_time(row, frame);
            }
            if (kind == TITLE && span_has(row, '{') &&
                !read_ipi_units(row, lines.number, &units, fault)) {
                return false;
            }
            continue;
        }
        double position[3];
        if (!read_atom(row, &name, &element, position)) {
            return FAIL_MALFORMED(
                fault, lines.number, "expected x, y and z in columns 31 to 54, found '%.*s'",
                SPAN_EXCERPT(columns_of(row, POSITION, POSITION + 3 * POSITION_WIDTH)));
        }
        for (int axis = 0; axis < 3; axis++) {
            frame->position[axis][atom] = position[axis];
        }
        has_alternates |= span_size(row) > ALTERNATE && row.begin[ALTERNATE] == 'B';
        element = spell_element(element, spelling);
        if (is_same_symbol(element, name)) {
            name.end = name.begin;
        }
        if (!type_cache_find(&cache, element, name, lines.number, &frame->type[atom++], fault)) {
            return false;
        }
    }
    if (has_alternates) {
        warn(options->warnings, "alternate_locations",
             "some atoms have alternate locations in column 17, and each counts as an atom; use "
             "ids to keep one");
    }
    if (pdb->cell_size > 0 && !read_cell(pdb, &frame->cell, fault)) {
        return false;
    }
    frame_scale_lengths(frame, units.positions, units.cell);
    return true;
}

const struct format pdb_format = {.name = "pdb",
                                  .aliases = "ent",
                                  .is_text = true,
                                  .state_size = sizeof(struct pdb),
                                  .has_no_open_axes = true,
                                  .frame_seconds = 0.6e-6,
                                  .byte_seconds = 0.8e-9,
                                  .probe = pdb_probe,
                                  .resembles = pdb_resembles,
                                  .scan = pdb_scan,
                                  .decode = pdb_decode};
