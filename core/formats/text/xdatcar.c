/* VASP XDATCAR, as the VASP wiki's pages XDATCAR and POSCAR describe it. A header gives a title, a
 * scale, three vectors, the species and their counts. A frame is a line that begins with "Direct",
 * then fractional coordinates. Where the cell changes, the header comes again before every frame. A
 * POSCAR is such a file with one frame. */
#include "core/formats/text/table.h"
#include "core/io/short_decimal.h"
#include "core/io/text_block.h"

#include <math.h>
#include <stdio.h>

/* This is the scanning state, and every record begins with a copy. The lines of the species and the
 * counts follow it there, and are also held in the scan's `kept`. */
struct xdatcar {
    struct cell cell;
    double scale[3];
    size_t atoms, previous_atoms;
    bool has_header, cartesian, is_poscar, after_blank;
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
    for (; count == 3 && vectors < 4; vectors++) {
        count = read_row(next_filled_line(&lines), numbers);
    }
    for (int tried = 0; vectors + has_scale >= 4 && tried < 4; tried++) {
        struct span word = span_trim(next_filled_line(&lines));
        if (span_size(word) > 0 && strchr("DdCcSs", *word.begin)) {
            return true;
        }
    }
    return false;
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

static bool sum_counts(struct span line, size_t species, size_t *atoms) {
    size_t counts = 0;
    line = without_remark(line);
    for (*atoms = 0; !span_is_blank(line) && *atoms <= MAX_ATOMS; counts++) {
        int64_t count;
        if (!parse_integer(span_take_word(&line), &count) || count < 0) {
            return false;
        }
        *atoms += (size_t)count;
    }
    return *atoms > MAX_ATOMS || (counts > 0 && (species == 0 || species == counts));
}

/* Appends two lines. VASP 4 names no species, and then the first is empty. */
static enum scan_result scan_species(struct input *input, struct xdatcar *file,
                                     struct buffer *bytes, struct fault *fault) {
    struct span line;
    enum scan_result result = take_line(input, &line, fault);
    if (result != SCAN_FRAME) {
        return result;
    }
    size_t species = is_digit(*span_trim(line).begin) ? 0 : span_count_words(without_remark(line));
    if (!buffer_append(bytes, species ? line.begin : "\n", species ? span_size(line) : 1, fault)) {
        return SCAN_FAILED;
    }
    if (species > 0 && (result = take_line(input, &line, fault)) != SCAN_FRAME) {
        return result;
    }
    if (!sum_counts(line, species, &file->atoms)) {
        return fail_line(input, "the number of atoms of each species", line, fault);
    }
    return check_atom_count(file->atoms, input->line - 1, fault) &&
                   buffer_append(bytes, line.begin, span_size(line), fault)
               ? SCAN_FRAME
               : SCAN_FAILED;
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
    enum scan_result result = take_line(input, &line, fault);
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
    bool is_mode = file->has_header && read_mode(line, file);
    if (file->has_header && factors == 3) {
        return fail_line(input, "the next frame after all the atoms that the header counts", line,
                         fault);
    }
    if ((result = peek_filled_line(input, NULL, &line, fault)) == SCAN_FAILED) {
        return result;
    }
    size_t count = read_row(line, second);
    *is_new = !is_mode || count == 1;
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
    if (file.is_poscar && file.after_blank && read_row(first, unused) == 3) {
        return SCAN_END; /* a CONTCAR's velocities */
    }
    size_t offset = bytes->size, species = offset + sizeof file;
    bool is_new = false;
    if (!buffer_append(bytes, &file, sizeof file, fault)) {
        return SCAN_FAILED;
    }
    if ((result = scan_header(scan->input, &file, &is_new, bytes, fault)) != SCAN_FRAME) {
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
    file.after_blank = false;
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
