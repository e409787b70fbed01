/* The accumulators of the neighbours analysis, and the result that follows from them. */
#pragma once

#include "core/analysis/neighbours/neighbours.h"
#include "core/neighbours/kinds.h"

/* How often each count occurred. Zero is empty. */
struct histogram {
    struct storage storage;
    size_t length; /* the largest count and one */
};

bool histogram_lengthen(struct histogram *histogram, size_t length, struct fault *fault);

/* Adds `from` to `into`, and leaves it empty. */
bool histogram_move(struct histogram *into, struct histogram *from, struct fault *fault);

enum { SPOOL_MEAN, SPOOL_MIN, SPOOL_MAX, SPOOL_PAIRS, SPOOLS };

struct totals {
    const struct neighbours_options *options;
    const struct analysis_context *context;
    size_t atoms; /* in the first frame */
    int64_t frames;
    int64_t samples; /* atoms, over all frames */

    struct histogram histogram;
    struct kinds kinds;
    int64_t atoms_of_kind[MAX_TYPES];
    struct storage around; /* int64_t, by kinds_pair */
    struct atom_list atom_list;
    int64_t *per_atom;
    double *distance_sums; /* k */
    struct spool spools[SPOOLS];
};

/* These begin with zeroed totals that have their options and context. */
bool totals_create(struct totals *totals, const struct frame *first, struct fault *fault);
bool totals_load(struct totals *totals, const struct saved *saved, struct fault *fault);
void totals_free(struct totals *totals);

/* To be called when kinds have been added. */
bool totals_fit_kinds(struct totals *totals, struct fault *fault);

bool totals_save(const struct totals *totals, struct archive *archive, struct fault *fault);
bool totals_forget(struct totals *totals, struct fault *fault);
bool totals_merge(struct totals *totals, struct totals *later, struct fault *fault);

/* The mean count, or the mean distance to the kth nearest. */
double totals_value(const struct totals *totals);
bool totals_report(const struct totals *totals, struct report *report, struct fault *fault);
