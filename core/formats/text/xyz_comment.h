/* The comment line of an XYZ frame. In the extended form its Lattice, Origin, pbc and Properties
 * give the cell and the columns. */
#pragma once

#include "core/formats/text/atom_lines.h"

/* Sets the frame's cell, timestep, time and scalars, and replaces the columns if the comment names
 * them. */
bool read_xyz_comment(struct span comment, int64_t line, struct columns *columns,
                      struct frame *frame, struct fault *fault);
