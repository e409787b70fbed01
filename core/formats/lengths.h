/* Units of length as files name them. */
#pragma once

#include "core/trajectory/frame.h"

enum { ANGSTROMS_PER_NM = 10 };
#define ANGSTROMS_PER_BOHR 0.529177210903

/* Returns the Å in a unit of atomic size, such as "nm" or "Bohr", or 0 for any other word. */
double length_unit_in_angstroms(struct span name);

/* Multiplies the positions by one factor, and the cell by another. */
void frame_scale_lengths(struct frame *frame, double positions, double cell);
