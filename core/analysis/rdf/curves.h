/* The sums of an RDF, and the result that follows from them. Each sum has a row for each curve.
 * Curve 0 is that of type_a and type_b. With partials, those of the pairs of species follow it. */
#pragma once

#include "core/analysis/rdf/classes.h"
#include "core/driver/accumulators.h"

enum curve_sum {
    SUM_OPEN_FRAMES, /* The frames with no volume. This is one number, and has no rows. */
    SUM_CENTRES,     /* The centres. For a partial, it is right only where both species are one. */
    SUM_FRAMES,      /* The frames that have a volume and pairs. */
    SUM_COUNTED,     /* For each bin, the ordered pairs that were counted directly. */
    SUM_ESTIMATED,   /* For each bin, those that the hybrid method took from its grid. */
    SUM_WEIGHTED,    /* For each bin, both of those, each times its frame's V / P. */
    CURVE_SUMS
};

static inline size_t curve_of_species(size_t a, size_t b) {
    return 1 + species_pair(a, b);
}

size_t curves_list_sums(const void *options, struct sum sums[MAX_SUMS]);

/* Writes one frame's terms of the sums from its tally. */
void curves_write_terms(const struct frame_task *task, const struct rdf_setup *setup,
                        const struct tally *tally, const struct classes *classes);

/* Returns the height of the highest peak of g. */
double curves_value(const struct accumulators *sums);

bool curves_report(const struct accumulators *sums, struct report *report, struct fault *fault);
