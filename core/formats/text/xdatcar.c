/* VASP XDATCAR, as the VASP wiki's pages XDATCAR and POSCAR describe it. A header gives a title, a
 * scale, three vectors, the species and their counts. A frame is a line that begins with "Direct",
 * then fractional coordinates. Where the cell changes, the header comes again before every frame.
 * Old versions write a blank line for "Direct". A POSCAR is such a file with one frame, after which
 * a CONTCAR has velocities. */
#include "core/formats/text/table.h"
#include "core/io/short_decimal.h"
#include "core/io/text_block.h"

#include <math.h>
#include <stdio.h>

enum { SPECIES_A_LINE = 20, MAX_SPECIES = 100000 };

/* This is the scanning state, and every record begins with a copy. The lines of the species and the
 * counts follow it there, and are also held in the scan's `kept`. */
struct xdatcar {
    struct cell cell;
    double scale[3];
    size_t atoms, previous_atoms;
    bool has_header, cartesian, is_poscar, has_blank_modes, after_blank, in_velocities;
};

static struct span without_remark(struct span line) {
    line = span_take_until(&line, '!');
    return span_take_until(&line, '#');
}

/* Returns how many numbers the line holds, up to 3, or 0 if it holds anything else. */
static size_t read_row(struct span line, double numbers[3]) {
    line = without_remark(line);
    size_t count = take_numbers(&line, numbers, 3);
    return span_is_blank(line) ? count : 0;
}

/* Adds a line's counts of atoms. Returns false if it holds anything else. */
static bool sum_counts(struct span line, size_t *counts, size_t *atoms) {
    line = without_remark(line);
    bool ok = !span_is_blank(line);
    for (int64_t count = 0; ok && !span_is_blank(line) && *atoms <= MAX_ATOMS; ++*counts) {
        ok = parse_integer(span_take_word(&line), &count) && count >= 0;
        *atoms += (size_t)count;
    }
    return ok;
}

/* VASP reads only the first letter of "Direct", "Cartesian" or "Selective dynamics". */
static bool is_mode(struct span line) {
    line = span_trim(line);
    return span_size(line) > 0 && *line.begin && strchr("DdCcKkSs", *line.begin);
}

static bool xdatcar_probe(struct span head) {
    struct lines lines = {head};
    double numbers[3];
    /* The title may be blank, or a number. */
    size_t first = read_row(next_filled_line(&lines), numbers), vectors = 0;
    bool has_scale = lines.number > 1 && (first == 1 || first == 3);
    size_t count = read_row(next_filled_line(&lines), numbers);
    if (count == 1) {
        count = read_row(next_filled_line(&lines), numbers);
        has_scale = true;
    }
    struct span line = {head.end, head.end};
    for (; count == 3 && vectors + has_scale < 4; vectors++) {
        count = read_row(line = next_filled_line(&lines), numbers);
    }
    /* The species and their counts may take many lines, and end at a mode or at the first atom. */
    bool has_counts = false;
    while (vectors + has_scale == 4 && span_size(lines.rest) > 0) {
        size_t atoms = 0;
        if (sum_counts(line, &(size_t){0}, &atoms)) {
            has_counts = true;
        } else if (has_counts || !is_letter(*span_trim(line).begin)) {
            break;
        }
        line = next_filled_line(&lines);
    }
    return has_counts && (is_mode(line) || read_row(line, numbers) == 3);
}

/* Takes the next line that is not blank. It is valid until the next read. */
static enum scan_result take_line(struct input *input, struct span *line, struct fault *fault) {
    enum scan_result result = peek_filled_line(input, NULL, line, fault);
    if (result == SCAN_FRAME) {
        input_take_peeked_line(input, *line, NULL, fault);
    }
    return result;
}

static enum scan_result fail_line(const struct input *input, const char *expected, struct span line,
                                  struct fault *fault) {
    return SCAN_MALFORMED(fault, input->line - 1, "expected %s, found '%.*s'", expected,
                          SPAN_EXCERPT(span_trim(line)));
}

/* The scale is one factor, a factor for each axis, or minus the volume. */
static bool apply_scale(struct xdatcar *file, const double written[3], size_t count) {
    for (int c = 0; c < 3; c++) {
        double factor = written[count == 3 ? c : 0];
        file->scale[c] =
            count == 1 && factor < 0 ? cbrt(-factor / cell_volume(&file->cell)) : factor;
    }
    for (int k = 0; k < 9; k++) {
        file->cell.vector[k / 3][k % 3] *= file->scale[k % 3];
    }
    file->cell.periodic = AXES_ALL;
    return file->scale[0] > 0 && file->scale[1] > 0 && file->scale[2] > 0;
}

static enum scan_result scan_vectors(struct input *input, struct xdatcar *file,
                                     const double scale[3], size_t factors, struct fault *fault) {
    int64_t scale_line = input->line - 1;
    for (int k = 0; k < 3; k++) {
        struct span line;
        enum scan_result result = take_line(input, &line, fault);
        if (result != SCAN_FRAME) {
            return result;
        }
        if (read_row(line, file->cell.vector[k]) != 3) {
            return fail_line(input, "3 numbers for a cell vector", line, fault);
        }
    }
    return apply_scale(file, scale, factors)
               ? SCAN_FRAME
               : SCAN_MALFORMED(fault, scale_line, "the scale and the vectors form no cell");
}

/* Appends a line's words, with a space in place of its remark and its newline. */
static bool append_words(struct buffer *bytes, struct span line, struct fault *fault) {
    line = span_trim(without_remark(line));
    return buffer_append(bytes, line.begin, span_size(line), fault) &&
           buffer_append(bytes, " ", 1, fault);
}

/* Appends a line of species and a line of counts. VASP breaks both after 20 species. VASP 4 names
 * none, and then the first is empty. */
static enum scan_result scan_species(struct input *input, struct xdatcar *file,
                                     struct buffer *bytes, struct fault *fault) {
    struct span line;
    size_t species = 0, counts = 0;
    enum scan_result result;
    while ((result = take_line(input, &line, fault)) == SCAN_FRAME &&
           is_letter(*span_trim(line).begin) && species <= MAX_SPECIES) {
        species += span_count_words(without_remark(line));
        if (!append_words(bytes, line, fault)) {
            return SCAN_FAILED;
        }
    }
    if (result == SCAN_FRAME && !buffer_append(bytes, "\n", 1, fault)) {
        return SCAN_FAILED;
    }
    for (file->atoms = 0; result == SCAN_FRAME; result = take_line(input, &line, fault)) {
        size_t before = counts;
        bool ok = sum_counts(line, &counts, &file->atoms);
        if (!check_atom_count(file->atoms, input->line - 1, fault) ||
            !append_words(bytes, line, fault)) {
            return SCAN_FAILED;
        }
        bool goes_on = counts < species && counts - before >= SPECIES_A_LINE;
        if (!ok || (species > 0 && counts != species && !goes_on)) {
            return fail_line(input, "the number of atoms of each species", line, fault);
        }
        if (!goes_on) {
            return buffer_append(bytes, "\n", 1, fault) ? SCAN_FRAME : SCAN_FAILED;
        }
    }
    return result;
}

/* Whether the line names a kind of coordinates, of which VASP reads only the first letter. */
static bool read_mode(struct span line, struct xdatcar *file) {
    char letter = (char)(*span_trim(line).begin | 0x20);
    file->cartesian = letter == 'c' || letter == 'k';
    file->is_poscar = !span_has(line, '=');
    return file->cartesian || letter == 'd';
}

static enum scan_result scan_mode(struct input *input, struct xdatcar *file, struct fault *fault) {
    struct span line;
    double unused[3];
    int64_t expected_line = input->line;
    enum scan_result result = peek_filled_line(input, NULL, &line, fault);
    if (result != SCAN_FAILED && input->line > expected_line && read_row(line, unused) == 3) {
        file->cartesian = file->is_poscar = false;
        file->has_blank_modes = true;
        return SCAN_FRAME;
    }
    result = result == SCAN_FRAME ? take_line(input, &line, fault) : result;
    if (result == SCAN_FRAME && (*span_trim(line).begin | 0x20) == 's') {
        result = take_line(input, &line, fault); /* after "Selective dynamics" */
    }
    return result != SCAN_FRAME || read_mode(line, file)
               ? result
               : fail_line(input, "'Direct configuration='", line, fault);
}

/* Reads up to a frame's first atom. The first line may be a mode, a title, or the scale after a
 * blank title; a title may say anything, so the second line decides. */
static enum scan_result scan_header(struct input *input, struct xdatcar *file, bool *is_new,
                                    struct buffer *bytes, struct fault *fault) {
    struct span line;
    double scale[3], second[3];
    enum scan_result result = take_line(input, &line, fault);
    if (result != SCAN_FRAME) {
        return result;
    }
    size_t factors = read_row(line, scale);
    bool names_mode = file->has_header && read_mode(line, file);
    if (file->has_header && factors == 3) {
        return fail_line(input, "the next frame after all the atoms that the header counts", line,
                         fault);
    }
    if ((result = peek_filled_line(input, NULL, &line, fault)) == SCAN_FAILED) {
        return result;
    }
    size_t count = read_row(line, second);
    *is_new = !names_mode || count == 1;
    if (!*is_new || result != SCAN_FRAME) {
        return *is_new ? result : SCAN_FRAME;
    }
    if (!(file->after_blank && factors == 1 && count == 3)) {
        input_take_peeked_line(input, line, NULL, fault);
        memcpy(scale, second, sizeof scale);
        if ((factors = count) != 1 && factors != 3) {
            return fail_line(input, "a scale factor", line, fault);
        }
    }
    result = scan_vectors(input, file, scale, factors, fault);
    result = result == SCAN_FRAME ? scan_species(input, file, bytes, fault) : result;
    return result == SCAN_FRAME ? scan_mode(input, file, fault) : result;
}

/* Whether a line after a CONTCAR's positions belongs to its velocities, of the cell or the atoms,
 * or to what its thermostat keeps. The title of another file that is joined to it does not. */
static bool is_in_velocities(const struct xdatcar *file, struct span line) {
    double numbers[3];
    struct span text = span_trim(line);
    size_t count = take_numbers(&line, numbers, 3);
    return span_starts_with(text, "Lattice velocities") || span_is_in_any_case(text, "Cartesian") ||
           (file->in_velocities ? count > 0 : file->after_blank && count == 3);
}

static enum scan_result xdatcar_scan(struct scan *scan, bool wanted, struct buffer *bytes,
                                     struct record *record, struct fault *fault) {
    struct xdatcar *state = scan->state, file = *state;
    struct span first;
    double unused[3];
    enum scan_result result = peek_frame_start(scan->input, false, &first, fault);
    state->after_blank |= result == SCAN_FILLER;
    if (result != SCAN_FRAME) {
        return result;
    }
    if (file.is_poscar && is_in_velocities(&file, first)) {
        state->in_velocities = true;
        state->after_blank = false;
        return input_take_peeked_line(scan->input, first, NULL, fault) ? SCAN_FILLER : SCAN_FAILED;
    }
    bool is_at_atoms = file.has_blank_modes && file.after_blank && read_row(first, unused) == 3;
    size_t offset = bytes->size, species = offset + sizeof file;
    bool is_new = false;
    if (!buffer_append(bytes, &file, sizeof file, fault)) {
        return SCAN_FAILED;
    }
    if (!is_at_atoms &&
        (result = scan_header(scan->input, &file, &is_new, bytes, fault)) != SCAN_FRAME) {
        return result;
    }
    if (!is_new && !buffer_append(bytes, scan->kept.data, scan->kept.size, fault)) {
        return SCAN_FAILED;
    }
    size_t species_size = bytes->size - species;
    struct table table = {file.atoms, 3, wanted, .previous_rows = &file.previous_atoms};
    record->line = scan->input->line;
    if ((result = scan_table(scan->input, &table, bytes, record, fault)) == SCAN_FAILED) {
        return result;
    }
    file.has_header = true;
    file.after_blank = file.in_velocities = false;
    memcpy(bytes->data + offset, &file, sizeof file);
    *state = file;
    scan->kept.size = 0;
    return buffer_append(&scan->kept, bytes->data + species, species_size, fault) ? result
                                                                                  : SCAN_FAILED;
}

static bool read_types(struct span names, struct span counts, struct type_table *types,
                       struct frame *frame, struct fault *fault) {
    frame->has_types = true;
    size_t atom = 0;
    for (size_t species = 1; atom < frame->atoms; species++) {
        /* VASP 6 writes the potential's name and hash, as in Cu_pv/1a2b3c. */
        struct span name = span_take_word(&names);
        name = span_take_until(&name, '/');
        name = span_take_until(&name, '_');
        char number[24] = "";
        if (span_size(name) == 0) {
            snprintf(number, sizeof number, "%zu", species);
        }
        int64_t count = 0;
        type_code code;
        parse_integer(span_take_word(&counts), &count);
        if (!type_table_intern(types, name, span_of(number), &code, fault)) {
            return false;
        }
        for (; count > 0 && atom < frame->atoms; count--) {
            frame->type[atom++] = code;
        }
    }
    return true;
}

/* Takes the next row, and reads it. */
static inline bool read_position(struct lines *lines, double numbers[3], struct fault *fault) {
    uint32_t edges[6];
    const char *row = lines->rest.begin, *next;
    bool ok = split_line(row, 3, edges, &next) == 3;
    for (size_t axis = 0; ok && axis < 3; axis++) {
        ok = read_real_word(word_between(row, edges, axis), '.', &numbers[axis]);
    }
    if (ok) {
        lines->rest.begin = next;
        lines->number++;
        return true;
    }
    struct span text = next_filled_line(lines), rest = text;
    return take_numbers(&rest, numbers, 3) == 3 ||
           FAIL_MALFORMED(fault, lines->number, "expected an atom's 3 coordinates, found '%.*s'",
                          SPAN_EXCERPT(span_trim(text)));
}

static bool xdatcar_decode(const struct record *record, const struct decode_options *options,
                           struct frame *frame, struct fault *fault) {
    const struct xdatcar *file = (const void *)record->bytes.begin;
    struct lines lines = {{record->bytes.begin + sizeof *file, record->bytes.end}};
    struct span names = without_remark(next_line(&lines)),
                counts = without_remark(next_line(&lines));
    lines.number = record->line - 1;
    frame->cell = file->cell;
    for (size_t atom = 0; atom < frame->atoms; atom++) {
        double numbers[3];
        if (!read_position(&lines, numbers, fault)) {
            return false;
        }
        for (int c = 0; c < 3; c++) {
            frame->position[c][atom] = file->cartesian ? file->scale[c] * numbers[c]
                                                       : cell_component(&file->cell, numbers, c);
        }
    }
    return read_types(names, counts, options->types, frame, fault);
}

const struct format xdatcar_format = {.name = "xdatcar",
                                      .aliases = "vasp poscar contcar",
                                      .is_text = true,
                                      .state_size = sizeof(struct xdatcar),
                                      .frame_seconds = 0.6e-6,
                                      .byte_seconds = 1e-9,
                                      .probe = xdatcar_probe,
                                      .scan = xdatcar_scan,
                                      .decode = xdatcar_decode};
