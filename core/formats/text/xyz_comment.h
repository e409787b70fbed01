/* The comment line of an XYZ frame. In the extended form its Lattice, Origin, pbc and Properties
 * give the cell and the columns. */
#pragma once

#include "core/formats/text/atom_lines.h"
#include "core/formats/text/comment_cells.h"

/* Sets the frame's cell, timestep, time and scalars, and replaces the columns and the units if the
 * comment names them. */
bool read_xyz_comment(struct span comment, int64_t line, struct columns *columns,
                      struct length_units *units, struct frame *frame, struct fault *fault);
