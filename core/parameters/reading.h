/* The parameters that say what to read, which every analysis takes. They fill a read_options. */
#pragma once

#include "core/parameters/files.h"
#include "core/trajectory/reader.h"

/* These choose the atoms and the cell. A job that builds on another inherits them. */
extern const struct parameter atom_parameters[];

/* These choose the format and the frames. Each source has its own. */
extern const struct parameter frame_parameters[];

/* Call this once both tables are filled. It checks the cell and looks up the format. */
bool read_options_complete(struct read_options *read, struct fault *fault);

/* Returns the files that an analysis's options, which fill `table`, and the read options name. */
struct parameter_files files_named(const struct parameter *table, const void *options,
                                   const struct read_options *read);

/* Gives the read options the sources of their files, once the program has opened them. */
void read_options_take_files(struct read_options *read, const struct parameter_files *files);
