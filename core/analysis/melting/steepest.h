/* Finds where a curve is steepest. For the energy that is the peak of the heat capacity, which is
 * how a melting point is usually read. Unlike a fitted step it assumes no shape, so it also suits a
 * particle that changes in stages. */
#pragma once

#include "core/analysis/melting/joined_lines.h"

/* Returns the middle of the peak in `sign` times the smoothed slope, which is looked for between
 * `places` and some way beyond. Returns their middle where there is no peak. */
double steepest_place(struct curve_part part, const double places[2], int sign);
