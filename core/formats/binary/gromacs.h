/* What XTC and TRR share. Both are big-endian, and every frame is complete in itself. */
#pragma once

#include "core/formats/format.h"
#include "core/io/binary.h"

/* Reads nine numbers in nm, of `width` bytes each. A vector of zero is an open axis. */
void gromacs_read_box(const char *box, size_t width, struct cell *cell);

/* Sets the frame's timestep, and its time in ps. */
void gromacs_set_clock(struct frame *frame, int32_t step, double time);

/* Peeks at the first `size` bytes of a frame, which must pass the format's probe. */
enum scan_result gromacs_peek_header(struct input *input, size_t size, bool (*probe)(struct span),
                                     const char *kind, struct span *head, struct fault *fault);

/* Takes a frame of `size` bytes, and appends the first `kept` of them to `bytes`. Every frame
 * begins with the same `signature` bytes, at most 16. If the file ends early and they come again
 * inside this frame, its length is damaged, which is an error and not a killed run. */
enum scan_result gromacs_take_frame(struct input *input, uint64_t size, uint64_t kept,
                                    size_t signature, struct buffer *bytes, struct fault *fault);
