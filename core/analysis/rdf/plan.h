/* What an RDF refuses and expects to cost. */
#pragma once

#include "core/analysis/rdf/classes.h"

/* The tallies of a wave's frames take at most this, unless one alone is larger. */
enum { WAVE_TALLY_BYTES = 512 << 10 };

/* Frames with larger grids do not run side by side. */
enum { MAX_SIDE_BY_SIDE_MESH_BYTES = 4 << 20 };

bool rdf_plan(const void *options, const struct frame *first, int64_t frames,
              const struct analysis_context *context, struct plan *plan, struct fault *fault);

/* Fails where the curves and tallies of so many types pass the memory limit. */
bool rdf_check_tables(const struct rdf_setup *setup, size_t kinds, size_t classes,
                      struct fault *fault);
