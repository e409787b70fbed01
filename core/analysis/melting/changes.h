/* Goes through the changes of phase in a labelling. Changes that follow each other at nearly the
 * same temperature in a small system are flicker, and are taken together. */
#pragma once

#include "core/analysis/melting/joined_lines.h"
#include "core/analysis/melting/phases.h"

struct change {
    size_t first, last; /* The first point after the first and after the last of the changes. */
    size_t count;       /* With an even number, the phase is the same afterwards. */
    size_t from, end;   /* The points between the changes before and after these. */
};

/* Moves on from a change, which is all zeros at first. Returns false after the last. */
bool change_advance(const struct melting_curves *curves, const bool *is_molten,
                    struct change *change);

/* Visits to the other phase that are too short to be changes are flicker all the same. */
struct change change_with_brief_visits(const struct melting_curves *curves,
                                       const struct phase_labels *labels, struct change change);

static inline double change_middle(struct change change) {
    return (double)(change.first + change.last - 1) / 2;
}

/* Returns the part of a curve to which a step is fitted. */
struct curve_part change_surroundings(const struct melting_curves *curves, struct change change,
                                      const double *values);
