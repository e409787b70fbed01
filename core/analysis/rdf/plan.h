/* What an RDF refuses and expects to cost. */
#pragma once

#include "core/analysis/rdf/classes.h"

/* Frames with larger grids do not run side by side. */
enum { MAX_SIDE_BY_SIDE_MESH_BYTES = 4 << 20 };

bool rdf_plan(const struct analysis_context *context, const struct frame *first, int64_t frames,
              struct plan *plan, struct fault *fault);

/* Fails where the curves and tallies of so many types pass the memory limit. */
bool rdf_check_tables(const struct rdf_setup *setup, size_t classes, struct fault *fault);
