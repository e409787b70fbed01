/* Finds the step in a curve of the index: melting where it rises, freezing where it falls. Only the
 * curve's shape counts, so multiplying it by any number changes nothing. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct step {
    double centre;        /* in places of the curve, from 0 */
    double width;         /* from 10% to 90% of the step */
    double before, after; /* the levels that it joins, at its centre */
    const char *why_none;
};

/* False, with the reason, where there is no step. */
bool step_find(const double *curve, size_t count, struct step *step);
