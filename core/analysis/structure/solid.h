/* An atom is solid if it has 3 or more neighbours j, and the mean over them of
 *
 *     Re(q6(i) . q6(j)*) / (|q6(i)| |q6(j)|)
 *
 * exceeds 0.5. The product is that of P. R. ten Wolde, M. J. Ruiz-Montero and D. Frenkel, J. Chem.
 * Phys. 104, 9932 (1996). They count the bonds on which it is high; its mean also suits the atoms
 * of a surface, which have few. Solid atoms that are neighbours belong to one cluster. */
#pragma once

#include "core/analysis/structure/surroundings.h"

/* Fills in `solid` and `likeness` from the orientations. The search's cutoff is that of the
 * neighbours. It uses the grid's spare array. */
void solid_find(const struct search_task *task, const struct atom_orders *atoms,
                struct subteam subteam);

/* Right after that, returns how many atoms the largest cluster has. */
size_t solid_largest_cluster(const struct search_task *task, const struct atom_orders *atoms,
                             struct subteam subteam);
