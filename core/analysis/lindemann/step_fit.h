/* Finds the step in a curve of the index, which is melting where it rises and freezing where it
 * falls. Only the curve's shape counts, so multiplying it by a positive number changes nothing. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum width_bound { WIDTH_FREE, WIDTH_NARROWEST, WIDTH_WIDEST };

/* Places and widths are in points of the curve, which count from 0. */
struct step {
    double centre;
    double width;         /* It runs from 10% to 90% of the step. */
    double before, after; /* These are the levels that the step joins, at its centre. */
    enum width_bound bound;
    bool has_few_points; /* The curve is short, or few points show one of the two levels. */
    const char *why_none;
};

/* Returns false where there is no single step, and then only `why_none` is set, to a constant text
 * for the user. The values must not be negative. */
bool step_find(const double *curve, size_t count, struct step *step);
