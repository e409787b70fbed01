/* Cells that a file has only because its format needs one. docs/boundaries.md gives the rules. */
#pragma once

#include "core/trajectory/frame.h"

/* Removes the vectors of 1 Å that NAMD and others write where there is no cell. A simulation in
 * reduced units may really have such a cell, but then its atoms fit into it. */
void frame_drop_placeholder_cell(struct frame *frame);

/* Finds the periodic axes along which the cell only hugs the atoms, as LAMMPS's `boundary s` does.
 * The cell must be prepared.
 *
 * Atoms fill a periodic cell to its faces too, so the gap alone tells nothing. But there the faces
 * are a plane like any other. Where a hugging cell is repeated, atoms from its two sides come
 * closer than any others do, or the density dips between two curved or rough surfaces. */
bool find_hugging_axes(const struct frame *frame, int *axes, struct fault *fault);
