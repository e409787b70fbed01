/* What an ASE trajectory says of the run that wrote it. */
#pragma once

#include "core/io/span.h"

#include <stdint.h>

/* Returns the picoseconds between frames, or 0 unless the description is of molecular dynamics. */
double ase_frame_interval(struct span description);

/* Returns the degrees of freedom that the constraints remove, or -1 if one of them is unknown. The
 * text is JSON within a JSON string, and loses its escapes here. */
int64_t ase_count_constrained(char *constraints, size_t size);
