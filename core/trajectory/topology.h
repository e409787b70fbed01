/* A topology is another file that gives the atoms' types, for a trajectory that has none or only
 * numbers. */
#pragma once

#include "core/trajectory/reader.h"

/* Reads the atoms of the source's first frame. Free the list with atom_list_free. */
bool topology_read(const struct source *source, const struct reader_context *context,
                   struct atom_list *topology, struct fault *fault);

/* Copies the topology's types into a frame whose atoms are in order of id. */
bool topology_apply(const struct atom_list *topology, struct frame *frame, struct fault *fault);
