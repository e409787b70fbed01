/* A frame's cell in the one form that a LAMMPS dump can hold: right-handed, with a along x and b in
 * the xy plane. The atoms turn with it, so no distance changes. */
#pragma once

#include "core/trajectory/frame.h"

struct box {
    struct cell cell;
    double turn[3][3]; /* rows: the new x, y and z in the old coordinates */
};

/* Where the cell has no volume, its open axes are made to enclose the atoms. */
struct box box_of_frame(const struct frame *frame);
