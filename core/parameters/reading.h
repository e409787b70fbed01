/* The parameters that say what to read, which every analysis takes. They fill a read_options. */
#pragma once

#include "core/parameters/parameter.h"
#include "core/trajectory/reader.h"

/* These choose the atoms and the cell. A job that builds on another inherits them. */
extern const struct parameter atom_parameters[];

/* These choose the format and the frames. Each source has its own. */
extern const struct parameter frame_parameters[];

/* Call this once both tables are filled. It checks the cell and looks up the format. */
bool read_options_complete(struct read_options *read, struct fault *fault);
