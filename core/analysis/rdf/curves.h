/* The accumulators of an RDF, and the result that follows from them. Curve 0 is that of type_a and
 * type_b; with partials, curve 1 + kinds_pair(a, b) is that of the kinds a and b. */
#pragma once

#include "core/analysis/rdf/classes.h"
#include "core/base/storage.h"

/* Sums over the frames, of 8 bytes each. */
enum curve_sum {
    SUM_CENTRES,   /* int64_t for each curve; of a partial, right only where a = b */
    SUM_FRAMES,    /* int64_t for each curve: those that have a volume and pairs */
    SUM_COUNTED,   /* int64_t for each curve and bin: ordered pairs in the direct bins */
    SUM_ESTIMATED, /* double, likewise: those in the grid's bins */
    SUM_WEIGHTED,  /* double, likewise: both, each times its frame's V / P */
    CURVE_SUMS
};

struct curves {
    struct rdf_setup setup;
    size_t atoms; /* in the first frame */
    int64_t frames, open_frames;
    struct kinds kinds;
    size_t count;
    struct storage sums[CURVE_SUMS];
    struct storage one_frame;
};

static inline size_t curve_of_kinds(size_t a, size_t b) {
    return 1 + kinds_pair(a, b);
}

/* Makes room for the curves of all kinds met so far. */
bool curves_fit_kinds(struct curves *curves, struct fault *fault);
void curves_forget(struct curves *curves);
void curves_free(struct curves *curves);

void curves_add_frame(struct curves *curves, const struct tally *tally,
                      const struct classes *classes, int64_t frame_index);

void curves_save(const struct curves *curves, struct archive *archive);
bool curves_load(struct curves *curves, const struct rdf_options *options,
                 const struct saved *saved, const struct analysis_context *context,
                 struct fault *fault);
bool curves_merge(struct curves *curves, const struct curves *later, struct fault *fault);

/* The height of the highest peak of g. */
double curves_value(const struct curves *curves);
bool curves_report(const struct curves *curves, struct report *report, struct fault *fault);
