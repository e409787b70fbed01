/* The sums of an RDF, and the result that follows from them. Each sum has a row for each curve.
 * Curve 0 is that of type_a and type_b. With partials, those of the pairs of species follow it. */
#pragma once

#include "core/analysis/rdf/classes.h"
#include "core/driver/accumulators.h"

enum curve_sum {
    SUM_OPEN_FRAMES, /* It is one number, of the frames with no volume. */
    SUM_CENTRES,     /* It counts the centres, but for a partial only if it is A-A. */
    SUM_FRAMES,      /* It counts the frames that have a volume and pairs. */
    SUM_COUNTED,     /* It has each bin's ordered pairs that were counted directly. */
    SUM_ESTIMATED,   /* It has those that the hybrid method took from its grid. */
    SUM_WEIGHTED,    /* It has both of those, each times its frame's V / P. */
    CURVE_SUMS
};

static inline size_t curve_of_species(size_t a, size_t b) {
    return 1 + species_pair(a, b);
}

size_t curves_list_sums(const void *given, struct sum sums[MAX_SUMS]);

/* Writes one frame's terms of the sums from its tally. */
void curves_write_terms(const struct frame_task *task, const struct rdf_setup *setup,
                        const struct tally *tally, const struct classes *classes);

/* Returns the height of the highest peak of g. */
double curves_value(const struct accumulators *sums);

bool curves_report(const struct accumulators *sums, struct report *report, struct fault *fault);
