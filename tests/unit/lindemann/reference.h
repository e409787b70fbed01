/* The definition of the index, worked out in the plainest way: two passes in double precision. */
#pragma once

#include "tests/unit/lindemann/movie.h"

enum { MAX_REFERENCE_ATOMS = 2048 };

/* Zero is all pairs of all frames, as written. */
struct definition {
    size_t first, frames;
    double cutoff; /* in frame 0 */
    int images;    /* tries this many cells each way, on the axes in `periodic` */
    int periodic;  /* 0 for all three */
};

struct reference {
    double index;
    double per_atom[MAX_REFERENCE_ATOMS]; /* NaN for an atom with no pair */
};

/* Valid until the next call. */
const struct reference *reference_of(const struct movie *movie, struct definition definition);

/* Within what the index promises. The path is as for json_at, and may hold a %zu for `place`. NaN
 * expects null. */
void assert_near(const json_t *result, const char *path, size_t place, double expected);

/* Holds `index` and `per_atom` against the definition. */
void assert_matches(const json_t *result, const struct movie *movie, struct definition definition);
