/* Sums the values of a grid in shells around its origin. The hybrid RDF and the radial profile
 * differ only in how they walk their grids. */
#pragma once

#include "core/base/storage.h"
#include "core/base/subteam.h"

#include <float.h>

enum { MAX_BINS = 1000000 };

struct shell_sum {
    double sum;
    int64_t count;
};

/* Shell s holds the distances from s * width up to the next. */
struct shells {
    size_t count;
    double width;
    struct shell_sum *sums;
};

/* Returns a length in widths. Decimals that divide evenly, as 0.7 and 0.1 do, must not fall short
 * of the whole number through their rounding. */
static inline double shells_in(double length, double width) {
    return length / width * (1 + 4 * DBL_EPSILON);
}

/* Value v lies at the step t = first + v, at the distance
 * unit * sqrt(square + t * (linear + t * quadratic)). */
struct radial_row {
    const double *values;
    size_t count;
    double first, unit, square, linear, quadratic;
};

void shells_add_row(const struct shells *shells, const struct radial_row *row);

/* A grid is cut into `items` that hold about `values` in all. `walk` adds the rows of some
 * items. */
struct radial_walk {
    size_t items;
    double values;
    void (*walk)(const void *context, size_t first, size_t end, const struct shells *shells);
    const void *context;
};

/* Beside one set of sums, shells_sum needs at most so many bytes. */
enum { RADIAL_STORAGE_BYTES = 4 << 20 };

/* Sets shells->sums to an array in `storage`. The order of the additions does not depend on the
 * threads. */
bool shells_sum(struct shells *shells, const struct radial_walk *walk, struct storage *storage,
                struct subteam subteam, struct fault *fault);
