/* Lengths that are measured on a sample of a frame's atoms.
 *
 * The automatic cutoff is the first minimum of the pair distances. Their density g(r) is smoothed
 * over 4% of r, which gives a perfect lattice a minimum too, in the middle of a gap. The first peak
 * is the one at the typical distance to the nearest neighbour, and the cutoff is the deepest
 * minimum within 1.5 times that peak. So the 8 and the 6 neighbours of bcc count as one shell. */
#pragma once

#include "core/driver/analysis.h"
#include "core/neighbours/neighbour_list.h"

/* Gives the cutoff to four digits. It warns where the minimum is not clear, and fails where the
 * frame has no two atoms apart. */
bool cutoff_choose(const struct analysis_context *context, const struct frame *frame,
                   double *cutoff, struct fault *fault);

/* Returns a distance within which most atoms have their k nearest, which must exist. */
double cutoff_reaching_nearest(const struct search_task *task, size_t k,
                               struct neighbour_list *found);
