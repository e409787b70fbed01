/* Lengths that are measured on a sample of a frame's atoms. The automatic cutoff is the first
 * minimum of their pair distances (core/neighbours/first_shell.h). */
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
