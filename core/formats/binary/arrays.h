/* Arrays of stored positions, widened into a frame. */
#pragma once

#include "core/io/binary.h"
#include "core/trajectory/frame.h"

/* `count` floats. */
void widen_floats(const char *floats, enum byte_order order, double *into, size_t count);

/* x, y and z of one atom after the other, each of `width` bytes (4 or 8), times `scale`. */
void unpack_triples(const char *triples, size_t width, enum byte_order order, double scale,
                    struct frame *frame);
