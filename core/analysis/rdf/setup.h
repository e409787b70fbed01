/* The options of an RDF with their defaults settled, and what they mean for a frame. */
#pragma once

#include "core/analysis/rdf/rdf.h"

struct rdf_setup {
    const struct rdf_options *options;
    const struct analysis_context *context;
    double r_max, grid_spacing;
    size_t bins;
    size_t direct_bins; /* These begin below the hybrid method's cutoff, or else are all bins. */
};

bool rdf_check(const void *options, struct fault *fault);

/* Gives r_max its default, from the first frame. */
bool rdf_settle_r_max(struct rdf_options *options, const struct frame *first, struct fault *fault);

struct rdf_setup rdf_setup_of(const struct analysis_context *context);

/* Gives the cell that the frame is analysed in, and its volume or area, which is NaN where an axis
 * in use is open. It fails for a cell that has no section in the xy plane, and for one that the
 * method cannot use. */
bool rdf_cell(const struct rdf_options *options, const struct frame *frame, struct cell *cell,
              double *volume, struct fault *fault);

static inline double rdf_edge(const struct rdf_setup *setup, double bins) {
    return setup->r_max * bins / (double)setup->bins;
}

/* Returns the volume of a bin's shell, or the area of its ring. */
double rdf_shell(const struct rdf_setup *setup, size_t bin);
