/* The cells of DL_POLY, whose key `imcon` says how the three vectors repeat the atoms. */
#pragma once

#include "core/geometry/cell.h"

enum { MAX_IMCON = 7 };

/* Turns the vectors as written into the lattice that they stand for, centred on the origin. */
bool dlpoly_shape_cell(int imcon, int64_t line, struct cell *cell, struct fault *fault);
