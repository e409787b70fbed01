/* What must hold for a format that is read in order, however its bytes are cut up. */
#pragma once

#include "tests/unit/formats/reading.h"

/* Both have the same ids, types, cells and positions, and both reached the end. */
void assert_close(const struct reading *reading, const struct reading *expected, double tolerance);

/* Each frame has the expected one's scalar times `factor`, or lacks it as that one does. */
void assert_scalar(const struct reading *reading, const struct reading *expected, const char *name,
                   double factor, double tolerance);

/* Frames are this many picoseconds apart, from 0. */
void assert_interval(const struct reading *reading, double interval);

/* `ends` are the fewest bytes that give each frame with no warning. */
extern struct arrivals {
    size_t ends[64], count;
    struct random random;
} arrivals;

/* This is a `wait` with which bytes arrive in pieces of all sizes, and pause at each of the ends. A
 * frame must come out before any byte after it is awaited. */
size_t arrive(size_t arrived, size_t delivered);

/* The file is found to be in this format, and gives the same frames when it is sliced, compressed
 * or live. Cut at any byte, it gives only frames that are right, and warns of one that was begun.
 * Up to `slack` bytes after a frame's end may belong to no frame. */
void assert_streams(struct span bytes, const char *format, size_t slack);

/* Returns a copy with `count` bytes overwritten. */
struct span patched(struct span bytes, size_t offset, const void *patch, size_t count);
