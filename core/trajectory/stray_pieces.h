/* A * also matches the files that LAMMPS writes for each rank. Each would then pass for frames of
 * its own, with only some of the atoms. */
#pragma once

#include "core/trajectory/reader.h"

/* Fails if the source's first file and another are pieces of one frame: their names differ in a 0
 * and a 1, and they begin at one timestep with different atoms. Any other fault is left for the
 * reading proper to find. */
bool check_no_stray_pieces(const struct source *source, const struct format *format,
                           const struct reader_context *context, struct fault *fault);
