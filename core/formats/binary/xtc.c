/* GROMACS XTC, in XDR encoding (RFC 4506), as GROMACS and its xdrfile library write it. A frame is
 * a header with the step, the time and the box, and then the positions. These are plain floats for
 * up to nine atoms, and otherwise rounded to integers and packed into bits. */
#include "core/formats/binary/arrays.h"
#include "core/formats/binary/gromacs.h"
#include "core/formats/binary/xtc_packing.h"

#include <inttypes.h>

/* With WIDE_MAGIC, the length of the packed bits takes 8 bytes. */
enum { MAGIC = 1995, WIDE_MAGIC = 2023, MAX_PLAIN_ATOMS = 9 };

/* Offsets in a frame. */
enum {
    ATOMS = 4,
    STEP = 8,
    TIME = 12,
    BOX = 16,
    ATOMS_AGAIN = 52,
    POSITIONS = 56,
    PRECISION = POSITIONS,
    LOWEST = 60,
    HIGHEST = 72,
    STEP_BITS = 84,
    PACKED_BYTES = 88
};

static bool xtc_probe(struct span head) {
    uint32_t magic = span_size(head) >= 4 ? load_u32(head.begin, BIG_END) : 0;
    return magic == MAGIC || magic == WIDE_MAGIC;
}

static size_t length_width(const char *frame) {
    return load_u32(frame, BIG_END) == WIDE_MAGIC ? 8 : 4;
}

/* Finds the size of the frame whose first POSITIONS bytes are in `head`. */
static enum scan_result measure_frame(struct input *input, struct span head, uint32_t atoms,
                                      uint64_t *size, struct fault *fault) {
    if (atoms <= MAX_PLAIN_ATOMS) {
        *size = POSITIONS + 12 * atoms;
        return SCAN_FRAME;
    }
    size_t width = length_width(head.begin);
    if (!input_peek(input, PACKED_BYTES + width, &head, fault)) {
        return SCAN_FAILED;
    }
    if (span_size(head) < PACKED_BYTES + width) {
        return SCAN_TRUNCATED;
    }
    /* An atom takes from 2 to 102 bits. */
    uint64_t packed = load_unsigned(head.begin + PACKED_BYTES, width, BIG_END);
    if (packed < atoms / 4 || packed > 13 * (uint64_t)atoms + 8) {
        return SCAN_MALFORMED(fault, 0, "%" PRIu32 " atoms cannot pack into %" PRIu64 " bytes",
                              atoms, packed);
    }
    *size = PACKED_BYTES + width + (packed + 3) / 4 * 4;
    return SCAN_FRAME;
}

static enum scan_result xtc_scan(struct scan *scan, bool wanted, struct buffer *bytes,
                                 struct record *record, struct fault *fault) {
    struct span head;
    enum scan_result result =
        gromacs_peek_header(scan->input, POSITIONS, xtc_probe, "an XTC", &head, fault);
    if (result != SCAN_FRAME) {
        return result;
    }
    uint32_t atoms = load_u32(head.begin + ATOMS, BIG_END);
    uint32_t again = load_u32(head.begin + ATOMS_AGAIN, BIG_END);
    if (!check_atom_count(atoms, 0, fault)) {
        return SCAN_FAILED;
    }
    if (again != atoms) {
        return SCAN_MALFORMED(fault, 0, "the header gives both %" PRIu32 " and %" PRIu32 " atoms",
                              atoms, again);
    }
    uint64_t size = 0;
    result = measure_frame(scan->input, head, atoms, &size, fault);
    if (result == SCAN_FRAME) {
        result = gromacs_take_frame(scan->input, size, wanted ? size : 0, STEP, bytes, fault);
    }
    record->atoms = result == SCAN_FRAME ? atoms : 0;
    return result;
}

static bool xtc_decode(const struct record *record, const struct decode_options *options,
                       struct frame *frame, struct fault *fault) {
    (void)options;
    const char *bytes = record->bytes.begin;
    gromacs_read_box(bytes + BOX, sizeof(float), &frame->cell);
    gromacs_set_clock(frame, load_i32(bytes + STEP, BIG_END),
                      load_real(bytes + TIME, sizeof(float), BIG_END));
    if (frame->atoms <= MAX_PLAIN_ATOMS) {
        unpack_triples(bytes + POSITIONS, sizeof(float), BIG_END, ANGSTROMS_PER_NM, frame);
        return true;
    }
    double precision = load_real(bytes + PRECISION, sizeof(float), BIG_END);
    if (!(precision > 0 && precision < 1e30)) {
        return FAIL_MALFORMED(fault, 0, "the precision of the positions is %g", precision);
    }
    size_t width = length_width(bytes);
    struct xtc_packing packing = {.bits = bytes + PACKED_BYTES + width,
                                  .bytes = load_unsigned(bytes + PACKED_BYTES, width, BIG_END),
                                  .step_bits = load_i32(bytes + STEP_BITS, BIG_END),
                                  .unit = ANGSTROMS_PER_NM / precision};
    for (int axis = 0; axis < 3; axis++) {
        packing.lowest[axis] = load_i32(bytes + LOWEST + 4 * axis, BIG_END);
        packing.highest[axis] = load_i32(bytes + HIGHEST + 4 * axis, BIG_END);
    }
    return xtc_unpack(&packing, frame) ||
           FAIL_MALFORMED(fault, 0, "the packed positions are damaged");
}

static bool xtc_timestep(const struct record *record, int64_t *timestep) {
    struct frame frame = {0};
    gromacs_set_clock(&frame, load_i32(record->bytes.begin + STEP, BIG_END), 0);
    *timestep = frame.timestep;
    return frame.has_timestep;
}

const struct format xtc_format = {.name = "xtc",
                                  .aliases = "",
                                  .has_no_open_axes = true,
                                  .frame_seconds = 0.6e-6,
                                  .byte_seconds = 2.5e-9,
                                  .probe = xtc_probe,
                                  .scan = xtc_scan,
                                  .decode = xtc_decode,
                                  .timestep = xtc_timestep};
