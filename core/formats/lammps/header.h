/* What the header of a LAMMPS dump says, in text or in binary: its units, box and columns. */
#pragma once

#include "core/formats/lammps/units.h"
#include "core/formats/text/atom_lines.h"

/* Each row is an axis's low and high bound, and then the tilt xy, xz or yz. A tilted box is written
 * as the bounds of the rectangular box around it. No axis is made periodic. */
void lammps_cell_from_bounds(struct cell *cell, double rows[3][4]);

/* Finds the columns to read from their names, with spaces between them. The frame must have its
 * cell, and is told whether the positions are unwrapped. `line` is for messages. */
bool lammps_choose_columns(struct span names, int64_t line, const struct decode_options *options,
                           struct columns *columns, struct frame *frame, struct fault *fault);

/* Call this last, once the frame has its positions. It turns them and the cell into Å. `units` is
 * NULL where the file names none. */
void lammps_convert_lengths(const struct lammps_units *units, const struct columns *columns,
                            const struct decode_options *options, struct frame *frame);
