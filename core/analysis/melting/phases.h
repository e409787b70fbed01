/* Tells, for each point of the curves, whether a set of atoms is ordered or molten.
 *
 * The evidence is the atoms' mean likeness (structure/solid.h). Unlike the solid share, which
 * counts the atoms above 0.5, it also tells a 55-atom icosahedron (0.45) from its liquid (0.27).
 * Each change of phase has a price, and the labelling with the most evidence for its price wins, so
 * a stray point changes nothing. */
#pragma once

#include "core/analysis/melting/curves.h"

enum phase { PHASE_SOLID, PHASE_LIQUID, PHASE_MIXED, PHASE_AMORPHOUS };

extern const char *const phase_names[];

struct phase_labels {
    double evidence[MAX_POINTS_OF_CURVES]; /* It is 1 or more for molten, and -1 or less for
                                              ordered. */
    bool is_molten[MAX_POINTS_OF_CURVES];
};

void phases_by_order(const struct melting_curves *curves, struct phase_labels *labels);

/* For a solid that q6 cannot tell from its liquid: whether the local index is high or low. */
void phases_by_index(const struct melting_curves *curves, struct phase_labels *labels);

/* Whether neighbours part somewhere from `first` up to `end`, as they do in a liquid. */
bool phases_flow(const struct melting_curves *curves, size_t first, size_t end);

/* Returns the phase of the points from `first` up to `end`. */
enum phase phase_of(const struct melting_curves *curves, size_t first, size_t end);
