/* GROMACS TRR, in XDR encoding (RFC 4506), as GROMACS and its xdrfile library write it. A frame is
 * a header that gives the size of each block, then the blocks that are there: box, virial,
 * pressure, positions, velocities and forces. They are all in single or all in double precision. */
#include "core/formats/binary/arrays.h"
#include "core/formats/binary/gromacs.h"

#include <inttypes.h>

enum { MAGIC = 1993 };

/* Offsets in a frame. Two reals, the time and lambda, end the header. */
enum { SIGNATURE_BYTES = 16, SIZES = 24, ATOMS = 64, STEP = 68, TIME = 76 };

/* The order of the sizes. The blocks without a name here have been empty for decades. */
enum trr_block { BOX = 2, VIRIAL, PRESSURE, POSITIONS = 7, VELOCITIES, FORCES, BLOCKS };

struct trr_layout {
    size_t width, atoms;
    uint64_t size[BLOCKS], offset[BLOCKS + 1];
};

static bool trr_probe(struct span head) {
    return span_size(head) >= 4 && load_u32(head.begin, BIG_END) == MAGIC;
}

static bool lay_out(const char *header, struct trr_layout *layout, struct fault *fault) {
    *layout = (struct trr_layout){.atoms = load_u32(header + ATOMS, BIG_END)};
    if (!check_atom_count(layout->atoms, 0, fault)) {
        return false;
    }
    for (size_t block = 0; block < BLOCKS; block++) {
        uint64_t size = layout->size[block] = load_u32(header + SIZES + 4 * block, BIG_END);
        uint64_t reals = block >= POSITIONS                  ? 3 * layout->atoms
                         : block >= BOX && block <= PRESSURE ? 9
                                                             : 0;
        if (size > 0 && layout->width == 0) {
            layout->width = size == reals * sizeof(double) ? sizeof(double) : sizeof(float);
        }
        if (size > 0 && size != reals * layout->width) {
            return FAIL_MALFORMED(fault, 0, "a block of %" PRIu64 " bytes does not fit %zu atoms",
                                  size, layout->atoms);
        }
    }
    layout->offset[0] = TIME + 2 * layout->width;
    for (size_t block = 0; block < BLOCKS; block++) {
        layout->offset[block + 1] = layout->offset[block] + layout->size[block];
    }
    return layout->width > 0 || FAIL_MALFORMED(fault, 0, "the TRR frame holds nothing");
}

static enum scan_result trr_scan(struct scan *scan, bool wanted, struct buffer *bytes,
                                 struct record *record, struct fault *fault) {
    struct span head;
    struct trr_layout layout;
    enum scan_result result =
        gromacs_peek_header(scan->input, TIME, trr_probe, "a TRR", &head, fault);
    if (result != SCAN_FRAME) {
        return result;
    }
    if (!lay_out(head.begin, &layout, fault)) {
        return SCAN_FAILED;
    }
    bool has_positions = layout.size[POSITIONS] > 0;
    uint64_t kept = wanted && has_positions ? layout.offset[VELOCITIES] : 0;
    result =
        gromacs_take_frame(scan->input, layout.offset[BLOCKS], kept, SIGNATURE_BYTES, bytes, fault);
    record->atoms = result == SCAN_FRAME ? layout.atoms : 0;
    return result == SCAN_FRAME && !has_positions ? SCAN_NO_POSITIONS : result;
}

static bool trr_decode(const struct record *record, const struct decode_options *options,
                       struct frame *frame, struct fault *fault) {
    (void)options;
    const char *bytes = record->bytes.begin;
    struct trr_layout layout;
    if (!lay_out(bytes, &layout, fault)) {
        return false;
    }
    if (layout.size[BOX] > 0) {
        gromacs_read_box(bytes + layout.offset[BOX], layout.width, &frame->cell);
    }
    gromacs_set_clock(frame, load_i32(bytes + STEP, BIG_END),
                      load_real(bytes + TIME, layout.width, BIG_END));
    scalars_set(&frame->scalars, span_of(SCALAR_LAMBDA),
                load_real(bytes + TIME + layout.width, layout.width, BIG_END));
    unpack_triples(bytes + layout.offset[POSITIONS], layout.width, BIG_END, ANGSTROMS_PER_NM,
                   frame);
    return true;
}

const struct format trr_format = {.name = "trr",
                                  .aliases = "",
                                  .has_no_open_axes = true,
                                  .frame_seconds = 0.3e-6,
                                  .byte_seconds = 0.45e-9,
                                  .probe = trr_probe,
                                  .scan = trr_scan,
                                  .decode = trr_decode};
