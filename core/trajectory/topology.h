/* Types from another file, for a trajectory that has none or only numbers. */
#pragma once

#include "core/trajectory/reader.h"

/* The atoms of the source's first frame. Free it with atom_list_free. */
bool topology_read(const struct source *source, const struct reader_context *context,
                   struct atom_list *topology, struct fault *fault);

/* Gives its types to a frame that is in order of id. */
bool topology_apply(const struct atom_list *topology, struct frame *frame, struct fault *fault);
