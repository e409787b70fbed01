/* Units of time as files name them, and the times in text. */
#pragma once

#include "core/trajectory/frame.h"

#define PS_PER_FS 1e-3

/* Returns the picoseconds in a unit such as "fs" or "picosecond", or 0 for any other word. */
double time_unit_in_ps(struct span name);

/* Sets the frame's time from the "t= 1.5" that GROMACS puts into the title of a GRO or PDB frame.
 * A title with no such number, or with other words after it, gives no time. */
void read_title_time(struct span title, struct frame *frame);
