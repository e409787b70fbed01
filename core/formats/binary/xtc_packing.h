/* The packed positions of an XTC frame.
 *
 * Positions are integers, and three of them are stored as the digits of one number in a mixed
 * radix. The atoms come in groups: one whose place in the frame's bounding box is given, then a
 * run of atoms that are each a short step from the one before. A bit after the first says whether
 * five more follow, with a new length for the runs and a change in the size of later steps. */
#pragma once

#include "core/trajectory/frame.h"

struct xtc_packing {
    const char *bits; /* with BUFFER_SLACK after them */
    uint64_t bytes;
    int64_t lowest[3], highest[3];
    int step_bits; /* of the steps in the first run */
    double unit;   /* the length that the integer 1 stands for */
};

/* Returns false unless the bits hold exactly frame->atoms positions, all within the bounds. */
bool xtc_unpack(const struct xtc_packing *packing, struct frame *frame);
