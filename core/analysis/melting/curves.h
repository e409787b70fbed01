/* The curves in which transitions are looked for. Each has one value for each point, which is a
 * window or the mean of a few, and NaN where it has none. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Curves with more windows than this are averaged down to it. */
enum { MAX_POINTS_OF_CURVES = 400 };

struct melting_curves {
    size_t count;
    /* These are of the whole system. */
    double frame[MAX_POINTS_OF_CURVES], temperature[MAX_POINTS_OF_CURVES],
        energy[MAX_POINTS_OF_CURVES], parted[MAX_POINTS_OF_CURVES];
    bool is_measured;
    bool is_stepwise; /* Every temperature is that of a hold, however short. */
    /* These are of one set of atoms, as in struct set_means. */
    bool is_whole; /* The set has all atoms that count, so the energy is its own. */
    double lindemann[MAX_POINTS_OF_CURVES], solid[MAX_POINTS_OF_CURVES],
        likeness[MAX_POINTS_OF_CURVES], atoms[MAX_POINTS_OF_CURVES];
};

/* Returns the value between two points, or at the nearer end. A gap at either of them gives NaN. */
double curve_at(const double *values, size_t count, double place);

/* Returns the value that this share of those from `first` up to `end` lie below, or NaN with none.
 */
double curve_quantile(const double *values, size_t first, size_t end, double share);

static inline double curves_typical_atoms(const struct melting_curves *curves) {
    return curve_quantile(curves->atoms, 0, curves->count, 0.5);
}
