/* The pairs of atoms that are neighbours at the start of a window, and how their distances vary
 * from then on. Distances go by the nearest image, so nothing needs unwrapping. */
#pragma once

#include "core/analysis/melting/cohort.h"
#include "core/base/storage.h"

/* The sums are of the distance minus `start`, which keeps their precision. They turn into NaN once
 * either atom is lost. */
struct watched_pair {
    uint32_t atom[2]; /* Their places in the cohort. */
    double start, sum, squares;
};

/* One that is all zeros is empty. */
struct pair_watch {
    struct storage storage;
    size_t count;
};

static inline struct watched_pair *pair_watch_items(const struct pair_watch *watch) {
    return watch->storage.data;
}

/* These go by the frame that the cohort took last. `moving` is from cohort_moving. */
bool pair_watch_begin(struct pair_watch *watch, const struct cohort *cohort,
                      const struct frame *moving, double cutoff, struct fault *fault);
void pair_watch_add(struct pair_watch *watch, const struct cohort *cohort);

/* Returns a pair's Lindemann ratio over so many frames, or NaN where it has none. */
double watched_pair_ratio(const struct watched_pair *pair, int64_t frames);

/* Fills `sample` with a few thousand of the pairs at most. */
bool pair_watch_sample(struct pair_watch *sample, const struct pair_watch *watch,
                       struct fault *fault);

/* Returns the share of the pairs that have drifted apart since they were listed. It stays near 0 in
 * a crystal or a glass, and grows in a liquid. */
double pair_watch_parted(const struct pair_watch *watch, const struct cohort *cohort,
                         double cutoff);

void pair_watch_save(const struct pair_watch *watch, const char *name, struct archive *archive);
bool pair_watch_load(struct pair_watch *watch, const char *name, size_t atoms,
                     struct archive *archive, struct fault *fault);
