/* DCD has no formal specification, so this follows what CHARMM, NAMD and LAMMPS write. The file is
 * Fortran records, each between two markers that give its length. After the header's records, a
 * frame is an optional cell and a record for each axis. Where atoms are fixed, frames after the
 * first hold only the others. The header's frame count is often wrong, so the file's length
 * decides. */
#include "core/formats/binary/arrays.h"
#include "core/formats/format.h"

#include <inttypes.h>
#include <math.h>

enum { CONTROL_BYTES = 84, CELL_BYTES = 48, WORD = 4 };
enum control_word {
    FIRST_STEP = 1,
    STEPS_A_FRAME = 2,
    FIXED_ATOMS = 8,
    STEP_LENGTH = 9,
    HAS_CELL = 10,
    HAS_FOURTH_AXIS = 11,
    CHARMM_VERSION = 19
};
/* Other programs claim version 24, whatever they write. */
enum { FIRST_VERSION_WITH_MATRIX = 26 };
/* A longer title is passed over unread. */
enum { MAX_TITLE_BYTES = 4096, TITLE_LINE = 80 };

/* CHARMM's unit of time, which goes with Å, kcal/mol and atomic mass units. */
static const double PS_PER_AKMA = 0.04888821;

/* This is the scanning state, and every record begins with a copy. With fixed atoms, `kept` holds
 * the numbers of the free atoms and the first frame, and a later record has both before its own
 * frame. */
struct dcd {
    enum byte_order order;
    size_t marker, axes, atoms, free_atoms;
    bool has_cell, from_charmm, is_partial;
    bool has_step, has_time, time_is_in_akma;
    float step_length;
    int32_t steps_a_frame;
    int64_t step; /* of the next frame */
};

static bool find_encoding(struct span head, struct dcd *dcd) {
    for (int tried = 0; tried < 4 && span_size(head) >= 12; tried++) {
        dcd->marker = tried & 2 ? 8 : 4;
        dcd->order = tried & 1 ? BIG_END : LITTLE_END;
        struct span kind = {head.begin + dcd->marker, head.begin + dcd->marker + WORD};
        if (load_unsigned(head.begin, dcd->marker, dcd->order) == CONTROL_BYTES &&
            span_is_among(kind, "CORD VELD")) {
            return true;
        }
    }
    return false;
}

static bool dcd_probe(struct span head) {
    return find_encoding(head, &(struct dcd){0});
}

static bool check_marker(const struct dcd *dcd, const char *marker, uint64_t length,
                         const char *what, struct fault *fault) {
    uint64_t found = load_unsigned(marker, dcd->marker, dcd->order);
    return found == length || FAIL_MALFORMED(fault, 0,
                                             "expected a DCD record of %" PRIu64
                                             " bytes for %s, found one marked %" PRIu64,
                                             length, what, found);
}

static bool peek_header(struct input *input, size_t count, struct span *bytes,
                        struct fault *fault) {
    return input_peek(input, count, bytes, fault) &&
           (span_size(*bytes) == count ||
            FAIL_MALFORMED(fault, 0, "the DCD file ends in its header"));
}

static bool take_marker(struct scan *scan, uint64_t length, const char *what, struct fault *fault) {
    const struct dcd *dcd = scan->state;
    struct span marker;
    if (!peek_header(scan->input, dcd->marker, &marker, fault)) {
        return false;
    }
    input_consume(scan->input, dcd->marker);
    return check_marker(dcd, marker.begin, length, what, fault);
}

/* Leaves the record's content in `kept`, if it is `wanted`. */
static bool take_header_record(struct scan *scan, uint64_t length, bool wanted, const char *what,
                               struct fault *fault) {
    uint64_t taken;
    scan->kept.size = 0;
    return take_marker(scan, length, what, fault) &&
           input_take(scan->input, length, wanted ? &scan->kept : NULL, &taken, fault) &&
           take_marker(scan, length, what, fault);
}

static uint64_t frame_bytes(const struct dcd *dcd, size_t atoms) {
    return (dcd->has_cell ? CELL_BYTES + 2 * dcd->marker : 0) +
           dcd->axes * (WORD * (uint64_t)atoms + 2 * dcd->marker);
}

static bool read_control(struct scan *scan, uint32_t *fixed_atoms, struct fault *fault) {
    struct dcd *dcd = scan->state;
    struct span head;
    if (!peek_header(scan->input, 12, &head, fault)) {
        return false;
    }
    if (!find_encoding(head, dcd)) {
        return FAIL_MALFORMED(fault, 0, "the file does not begin with a DCD header");
    }
    if (!take_header_record(scan, CONTROL_BYTES, true, "the header", fault)) {
        return false;
    }
    if (scan->kept.data[0] == 'V') {
        return FAIL_MALFORMED(fault, 0, "this DCD file holds velocities, not positions");
    }
    const char *words = scan->kept.data + WORD;
    uint32_t version = load_u32(words + WORD * CHARMM_VERSION, dcd->order);
    dcd->from_charmm = version >= FIRST_VERSION_WITH_MATRIX;
    /* X-PLOR gives no version, and uses these words for its time step. */
    dcd->has_cell = version && load_u32(words + WORD * HAS_CELL, dcd->order) != 0;
    dcd->axes = version && load_u32(words + WORD * HAS_FOURTH_AXIS, dcd->order) == 1 ? 4 : 3;
    *fixed_atoms = load_u32(words + WORD * FIXED_ATOMS, dcd->order);
    dcd->step = load_i32(words + WORD * FIRST_STEP, dcd->order);
    dcd->steps_a_frame = load_i32(words + WORD * STEPS_A_FRAME, dcd->order);
    dcd->step_length = version ? (float)load_real(words + WORD * STEP_LENGTH, WORD, dcd->order) : 0;
    return true;
}

/* Whether the record that counts the atoms comes after a title of this length. */
static bool title_ends_at(struct scan *scan, uint64_t length, bool *ends, struct fault *fault) {
    const struct dcd *dcd = scan->state;
    size_t next = (size_t)length + 2 * dcd->marker, size = next + WORD + 2 * dcd->marker;
    struct span head;
    bool ok = input_peek(scan->input, size, &head, fault);
    *ends = ok && span_size(head) == size &&
            load_unsigned(head.begin + next, dcd->marker, dcd->order) == WORD &&
            load_unsigned(head.end - dcd->marker, dcd->marker, dcd->order) == WORD;
    return ok;
}

/* Leaves the title in `kept`. It is a count and lines of 80 characters, and some writers mark it
 * with a length that does not cover them all. */
static bool take_title(struct scan *scan, uint64_t marked, struct fault *fault) {
    const struct dcd *dcd = scan->state;
    bool ends = marked > MAX_TITLE_BYTES;
    if (!ends && !title_ends_at(scan, marked, &ends, fault)) {
        return false;
    }
    for (size_t length = WORD; !ends && length <= MAX_TITLE_BYTES; length += TITLE_LINE) {
        if (!title_ends_at(scan, length, &ends, fault)) {
            return false;
        }
        if (ends) {
            const char *title = input_held(scan->input).begin + dcd->marker;
            input_consume(scan->input, length + 2 * dcd->marker);
            scan->kept.size = 0;
            return buffer_append(&scan->kept, title, length, fault);
        }
    }
    return take_header_record(scan, marked, marked <= MAX_TITLE_BYTES, "the title", fault);
}

/* Converters fill the header's steps and their length with placeholders, so these are believed only
 * of the simulation programs that sign the title. */
static bool read_title(struct scan *scan, struct fault *fault) {
    struct dcd *dcd = scan->state;
    struct span marker;
    if (!peek_header(scan->input, dcd->marker, &marker, fault)) {
        return false;
    }
    uint64_t length = load_unsigned(marker.begin, dcd->marker, dcd->order);
    if (!take_title(scan, length, fault)) {
        return false;
    }
    if (dcd->step < 0 || dcd->steps_a_frame <= 0) {
        return true;
    }
    struct span title = {scan->kept.data, scan->kept.data + scan->kept.size};
    /* After a first frame that is out of turn, LAMMPS goes on at multiples of the interval. */
    bool from_lammps =
        span_after(title, "Written by LAMMPS").begin && dcd->step % dcd->steps_a_frame == 0;
    bool from_namd = span_after(title, "CREATED BY NAMD").begin;
    /* OpenMM's intervals are right, but its first step is not always the simulation's. */
    bool from_openmm = span_after(title, "Created by OpenMM").begin;
    dcd->has_step = dcd->from_charmm || from_namd || from_lammps;
    dcd->has_time = (dcd->has_step || from_openmm) && dcd->step_length > 0;
    dcd->time_is_in_akma = !from_lammps;
    return true;
}

static bool read_free_atoms(struct scan *scan, struct fault *fault) {
    const struct dcd *dcd = scan->state;
    if (!take_header_record(scan, WORD * dcd->free_atoms, true, "the free atoms", fault)) {
        return false;
    }
    for (size_t k = 0; k < dcd->free_atoms; k++) {
        uint32_t number = load_u32(scan->kept.data + WORD * k, dcd->order);
        if (number < 1 || number > dcd->atoms) {
            return FAIL_MALFORMED(fault, 0, "the header frees atom %" PRIu32 " of %zu", number,
                                  dcd->atoms);
        }
    }
    return true;
}

static bool dcd_open(struct scan *scan, struct fault *fault) {
    struct dcd *dcd = scan->state;
    uint32_t fixed;
    if (!read_control(scan, &fixed, fault) || !read_title(scan, fault) ||
        !take_header_record(scan, WORD, true, "the number of atoms", fault)) {
        return false;
    }
    dcd->atoms = load_u32(scan->kept.data, dcd->order);
    if (!check_atom_count(dcd->atoms, 0, fault)) {
        return false;
    }
    if (dcd->atoms == 0 || fixed > dcd->atoms) {
        return FAIL_MALFORMED(fault, 0,
                              "the header gives %zu atoms, of which %" PRIu32 " are fixed",
                              dcd->atoms, fixed);
    }
    dcd->free_atoms = dcd->atoms - fixed;
    if (fixed > 0 && !read_free_atoms(scan, fault)) {
        return false;
    }
    int64_t after_first =
        scan->input->stream->size - (int64_t)(scan->input->offset + frame_bytes(dcd, dcd->atoms));
    if (after_first >= 0) {
        scan->frames = 1 + after_first / (int64_t)frame_bytes(dcd, dcd->free_atoms);
    }
    return true;
}

static enum scan_result dcd_scan(struct scan *scan, bool wanted, struct buffer *bytes,
                                 struct record *record, struct fault *fault) {
    struct dcd *dcd = scan->state;
    bool is_basis = dcd->free_atoms < dcd->atoms && !dcd->is_partial;
    uint64_t size = frame_bytes(dcd, dcd->is_partial ? dcd->free_atoms : dcd->atoms), taken;
    if (!buffer_append(bytes, dcd, sizeof *dcd, fault) ||
        (wanted && dcd->is_partial &&
         !buffer_append(bytes, scan->kept.data, scan->kept.size, fault)) ||
        !input_take(scan->input, size, wanted || is_basis ? bytes : NULL, &taken, fault)) {
        return SCAN_FAILED;
    }
    if (taken < size) {
        return taken == 0 ? SCAN_END : SCAN_TRUNCATED;
    }
    if (is_basis && !buffer_append(&scan->kept, bytes->data + bytes->size - size, size, fault)) {
        return SCAN_FAILED;
    }
    dcd->is_partial |= is_basis;
    dcd->step += dcd->has_step || dcd->has_time ? dcd->steps_a_frame : 0;
    record->atoms = dcd->atoms;
    return SCAN_FRAME;
}

/* Moves `at` past a record of a frame, and returns its content. */
static const char *take_record(const struct dcd *dcd, const char **at, size_t length,
                               const char *what, struct fault *fault) {
    const char *content = *at + dcd->marker;
    *at = content + length + dcd->marker;
    return check_marker(dcd, content - dcd->marker, length, what, fault) &&
                   check_marker(dcd, content + length, length, what, fault)
               ? content
               : NULL;
}

/* Reads CHARMM's cell, which is the lower triangle of a symmetric matrix whose rows are the
 * vectors. Returns false unless the matrix is positive definite, as a cell's is. */
static bool cell_from_shape(struct cell *cell, const double n[6]) {
    cell_from_numbers(cell, (double[]){n[0], n[1], n[3], n[1], n[2], n[4], n[3], n[4], n[5]}, 9);
    double minor = n[0] * n[2] - n[1] * n[1];
    double determinant =
        minor * n[5] - n[0] * n[4] * n[4] - n[2] * n[3] * n[3] + 2 * n[1] * n[3] * n[4];
    return n[0] > 0 && minor > 0 && determinant > 0;
}

/* The six numbers are that matrix, or a, gamma, b, beta, alpha and c, with the angles as cosines or
 * degrees. */
static bool read_cell(const struct dcd *dcd, const char *content, struct cell *cell,
                      struct fault *fault) {
    double numbers[6];
    for (size_t k = 0; k < 6; k++) {
        numbers[k] = load_real(content + k * sizeof(double), sizeof(double), dcd->order);
    }
    double lengths[3] = {numbers[0], numbers[2], numbers[5]};
    double angles[3] = {numbers[4], numbers[3], numbers[1]};
    if (lengths[0] == 0 && lengths[1] == 0 && lengths[2] == 0) {
        *cell = (struct cell){0};
        return true;
    }
    bool square = angles[0] == 90 && angles[1] == 90 && angles[2] == 90;
    bool cosines = fabs(angles[0]) <= 1 && fabs(angles[1]) <= 1 && fabs(angles[2]) <= 1;
    if ((dcd->from_charmm && !square && cell_from_shape(cell, numbers)) ||
        (cosines && cell_from_cosines(cell, lengths, angles)) ||
        read_cell_parameters(lengths, angles, 0, cell, fault)) {
        return true;
    }
    return cell_from_shape(cell, numbers);
}

/* `numbers` are those of the atoms that the frame holds, or NULL for all. */
static bool read_frame(const struct dcd *dcd, const char **at, const char *numbers,
                       struct frame *frame, struct fault *fault) {
    size_t atoms = numbers ? dcd->free_atoms : dcd->atoms;
    if (dcd->has_cell) {
        const char *content = take_record(dcd, at, CELL_BYTES, "the cell", fault);
        if (!content || !read_cell(dcd, content, &frame->cell, fault)) {
            return false;
        }
    }
    for (size_t axis = 0; axis < dcd->axes; axis++) {
        const char *content = take_record(dcd, at, WORD * atoms, "the positions", fault);
        if (!content) {
            return false;
        }
        if (axis < 3 && !numbers) {
            widen_floats(content, dcd->order, frame->position[axis], atoms);
        }
        for (size_t k = 0; axis < 3 && numbers && k < atoms; k++) {
            frame->position[axis][load_u32(numbers + WORD * k, dcd->order) - 1] =
                load_real(content + WORD * k, WORD, dcd->order);
        }
    }
    return true;
}

static bool dcd_decode(const struct record *record, const struct decode_options *options,
                       struct frame *frame, struct fault *fault) {
    (void)options;
    const struct dcd *dcd = (const void *)record->bytes.begin;
    const char *numbers = record->bytes.begin + sizeof *dcd;
    const char *at = numbers + (dcd->is_partial ? WORD * dcd->free_atoms : 0);
    frame->has_timestep = dcd->has_step;
    frame->timestep = dcd->has_step ? dcd->step : 0;
    if (dcd->has_time) {
        frame_set_time(frame, (double)dcd->step * dcd->step_length,
                       dcd->time_is_in_akma ? PS_PER_AKMA : 0);
    }
    return read_frame(dcd, &at, NULL, frame, fault) &&
           (!dcd->is_partial || read_frame(dcd, &at, numbers, frame, fault));
}

const struct format dcd_format = {.name = "dcd",
                                  .aliases = "",
                                  .state_size = sizeof(struct dcd),
                                  .has_no_open_axes = true,
                                  .frame_seconds = 0.15e-6,
                                  .byte_seconds = 0.35e-9,
                                  .probe = dcd_probe,
                                  .open = dcd_open,
                                  .scan = dcd_scan,
                                  .decode = dcd_decode};
