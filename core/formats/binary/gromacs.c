#include "core/formats/binary/gromacs.h"

#include <inttypes.h>

void gromacs_read_box(const char *box, size_t width, struct cell *cell) {
    double numbers[9];
    for (size_t k = 0; k < 9; k++) {
        numbers[k] = ANGSTROMS_PER_NM * load_real(box + k * width, width, BIG_END);
    }
    cell_from_numbers(cell, numbers, 9);
}

void gromacs_set_clock(struct frame *frame, int32_t step, double time) {
    /* Converters that know no step leave it 0, and long runs overflow it. */
    frame->has_timestep = step > 0 || (step == 0 && time == 0);
    frame->timestep = step;
    frame_set_time(frame, time, 1);
}

enum scan_result gromacs_peek_header(struct input *input, size_t size, bool (*probe)(struct span),
                                     const char *kind, struct span *head, struct fault *fault) {
    if (!input_peek(input, size, head, fault)) {
        return SCAN_FAILED;
    }
    if (span_size(*head) >= sizeof(uint32_t) && !probe(*head)) {
        return SCAN_MALFORMED(fault, 0, "expected %s frame at byte %" PRIu64, kind, input->offset);
    }
    return span_size(*head) == size ? SCAN_FRAME : span_size(*head) > 0 ? SCAN_TRUNCATED : SCAN_END;
}

enum scan_result gromacs_take_frame(struct input *input, uint64_t size, uint64_t kept,
                                    size_t signature, struct buffer *bytes, struct fault *fault) {
    size_t begin = bytes->size;
    uint64_t taken, passed;
    if (!input_take(input, kept, bytes, &taken, fault) ||
        !input_take(input, size - kept, NULL, &passed, fault)) {
        return SCAN_FAILED;
    }
    if (taken + passed == size) {
        return SCAN_FRAME;
    }
    const char *start = bytes->data + begin;
    if (taken > signature && memmem(start + 1, (size_t)taken - 1, start, signature)) {
        return SCAN_MALFORMED(fault, 0, "another frame begins inside this one, so it is damaged");
    }
    return SCAN_TRUNCATED;
}
