/* DCD, as CHARMM, NAMD and LAMMPS write it: Fortran records, each between two markers that give
 * its length. After three header records, a frame is an optional cell and a record for each axis.
 * The header's frame count is often wrong, so the file's length decides. */
#include "core/formats/format.h"

#include <inttypes.h>
#include <math.h>

enum { CONTROL_BYTES = 84, CELL_BYTES = 48 };
enum control_word { FIXED_ATOMS = 8, HAS_CELL = 10, HAS_FOURTH_AXIS = 11, CHARMM_VERSION = 19 };

/* The scanning state, and the start of every record. */
struct dcd {
    bool swapped, has_cell;
    int marker_bytes, axes;
    size_t atoms;
    uint64_t frame_bytes;
};

static uint64_t load(const struct dcd *dcd, const char *at, int bytes) {
    if (bytes == 4) {
        uint32_t word;
        memcpy(&word, at, sizeof word);
        return dcd->swapped ? __builtin_bswap32(word) : word;
    }
    uint64_t word;
    memcpy(&word, at, sizeof word);
    return dcd->swapped ? __builtin_bswap64(word) : word;
}

static bool find_encoding(struct span head, struct dcd *dcd) {
    for (int tried = 0; tried < 4 && span_size(head) >= 12; tried++) {
        dcd->marker_bytes = tried & 2 ? 8 : 4;
        dcd->swapped = tried & 1;
        if (load(dcd, head.begin, dcd->marker_bytes) == CONTROL_BYTES &&
            memcmp(head.begin + dcd->marker_bytes, "CORD", 4) == 0) {
            return true;
        }
    }
    return false;
}

static bool dcd_probe(struct span head) {
    return find_encoding(head, &(struct dcd){0});
}

/* Takes a record of `length` bytes off `rest`, and returns its content. */
static const char *take_record(const struct dcd *dcd, struct span *rest, uint64_t length,
                               const char *what, struct fault *fault) {
    size_t marker = (size_t)dcd->marker_bytes;
    if (span_size(*rest) < 2 * marker || span_size(*rest) - 2 * marker < length) {
        fault_set(fault, FAULT_MALFORMED_TRAJECTORY, NULL, 0, "the DCD file ends inside %s", what);
        return NULL;
    }
    const char *content = rest->begin + marker;
    uint64_t before = load(dcd, rest->begin, dcd->marker_bytes);
    uint64_t after = load(dcd, content + length, dcd->marker_bytes);
    if (before != length || after != length) {
        fault_set(fault, FAULT_MALFORMED_TRAJECTORY, NULL, 0,
                  "expected a DCD record of %" PRIu64 " bytes for %s, found one marked %" PRIu64,
                  length, what, before != length ? before : after);
        return NULL;
    }
    rest->begin = content + length + marker;
    return content;
}

static bool dcd_open(struct scan *scan, struct fault *fault) {
    struct dcd *dcd = scan->state;
    struct span head;
    if (!input_peek(scan->input, PROBE_BYTES, &head, fault)) {
        return false;
    }
    if (!find_encoding(head, dcd)) {
        return FAIL_MALFORMED(fault, 0, "the file does not begin with a DCD header");
    }
    struct span rest = head;
    const char *control = take_record(dcd, &rest, CONTROL_BYTES, "the header", fault);
    uint64_t title = span_size(rest) >= 8 ? load(dcd, rest.begin, dcd->marker_bytes) : 0;
    const char *count = control && take_record(dcd, &rest, title, "the title", fault)
                            ? take_record(dcd, &rest, 4, "the number of atoms", fault)
                            : NULL;
    if (!count) {
        return false;
    }
    const char *words = control + 4;
    bool charmm = load(dcd, words + 4 * CHARMM_VERSION, 4) != 0;
    dcd->has_cell = charmm && load(dcd, words + 4 * HAS_CELL, 4) != 0;
    dcd->axes = charmm && load(dcd, words + 4 * HAS_FOURTH_AXIS, 4) == 1 ? 4 : 3;
    dcd->atoms = load(dcd, count, 4);
    if (dcd->atoms == 0 || dcd->atoms > MAX_ATOMS) {
        return FAIL_MALFORMED(fault, 0, "the header gives %zu atoms; a frame may have 1 to %d",
                              dcd->atoms, MAX_ATOMS);
    }
    if (load(dcd, words + 4 * FIXED_ATOMS, 4) != 0) {
        return FAIL_MALFORMED(fault, 0, "DCD files with fixed atoms are not supported");
    }
    uint64_t markers = 2 * (uint64_t)dcd->marker_bytes;
    dcd->frame_bytes = (dcd->has_cell ? CELL_BYTES + markers : 0) +
                       (uint64_t)dcd->axes * (4 * dcd->atoms + markers);
    uint64_t header = (uint64_t)(rest.begin - head.begin);
    int64_t size = scan->input->stream->size;
    scan->frames = size < 0 ? -1 : (int64_t)(((uint64_t)size - header) / dcd->frame_bytes);
    return input_take(scan->input, header, NULL, &header, fault);
}

static enum scan_result dcd_scan(struct scan *scan, bool wanted, struct buffer *bytes,
                                 struct record *record, struct fault *fault) {
    const struct dcd *dcd = scan->state;
    uint64_t taken;
    if (!buffer_append(bytes, dcd, sizeof *dcd, fault) ||
        !input_take(scan->input, dcd->frame_bytes, wanted ? bytes : NULL, &taken, fault)) {
        return SCAN_FAILED;
    }
    if (taken < dcd->frame_bytes) {
        return taken == 0 ? SCAN_END : SCAN_TRUNCATED;
    }
    record->atoms = dcd->atoms;
    return SCAN_FRAME;
}

/* The six numbers are a, gamma, b, beta, alpha, c, with the angles as cosines or in degrees. */
static bool read_cell(const struct dcd *dcd, const char *content, struct cell *cell,
                      struct fault *fault) {
    double numbers[6];
    for (int k = 0; k < 6; k++) {
        uint64_t bits = load(dcd, content + 8 * k, 8);
        memcpy(&numbers[k], &bits, sizeof bits);
    }
    double lengths[3] = {numbers[0], numbers[2], numbers[5]};
    double angles[3] = {numbers[4], numbers[3], numbers[1]};
    if (lengths[0] == 0 && lengths[1] == 0 && lengths[2] == 0) {
        return true;
    }
    bool cosines = fabs(angles[0]) <= 1 && fabs(angles[1]) <= 1 && fabs(angles[2]) <= 1;
    return (cosines ? cell_from_cosines : cell_from_angles)(cell, lengths, angles) ||
           FAIL_MALFORMED(fault, 0, "the lengths %g, %g, %g and angles %g, %g, %g form no cell",
                          lengths[0], lengths[1], lengths[2], angles[0], angles[1], angles[2]);
}

static void widen(const char *restrict content, bool swapped, double *restrict into, size_t count) {
    for (size_t atom = 0; atom < count; atom++) {
        uint32_t bits;
        memcpy(&bits, content + 4 * atom, sizeof bits);
        bits = swapped ? __builtin_bswap32(bits) : bits;
        float value;
        memcpy(&value, &bits, sizeof value);
        into[atom] = value;
    }
}

static bool dcd_decode(const struct record *record, const struct decode_options *options,
                       struct frame *frame, struct fault *fault) {
    (void)options;
    const struct dcd *dcd = (const void *)record->bytes.begin;
    struct span rest = {record->bytes.begin + sizeof *dcd, record->bytes.end};
    if (dcd->has_cell) {
        const char *content = take_record(dcd, &rest, CELL_BYTES, "the cell", fault);
        if (!content || !read_cell(dcd, content, &frame->cell, fault)) {
            return false;
        }
    }
    for (int axis = 0; axis < 3; axis++) {
        const char *content = take_record(dcd, &rest, 4 * dcd->atoms, "the positions", fault);
        if (!content) {
            return false;
        }
        widen(content, dcd->swapped, frame->position[axis], dcd->atoms);
    }
    return true;
}

const struct format dcd_format = {.name = "dcd",
                                  .aliases = "",
                                  .state_size = sizeof(struct dcd),
                                  .probe = dcd_probe,
                                  .open = dcd_open,
                                  .scan = dcd_scan,
                                  .decode = dcd_decode};
