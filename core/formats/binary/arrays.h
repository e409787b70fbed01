/* Converts arrays of stored positions into a frame's doubles. */
#pragma once

#include "core/io/binary.h"
#include "core/trajectory/frame.h"

/* Converts `count` floats to doubles. */
void widen_floats(const char *floats, enum byte_order order, double *into, size_t count);

/* Reads x, y and z for each atom in turn, and multiplies them by `scale`. Each number has `width`
 * bytes, 4 or 8. */
void unpack_triples(const char *triples, size_t width, enum byte_order order, double scale,
                    struct frame *frame);
