/* What the neighbours analysis chooses, refuses and expects to cost. */
#pragma once

#include "core/analysis/neighbours/neighbours.h"

bool neighbours_check(const void *options, struct fault *fault);
bool neighbours_plan(const struct analysis_context *context, const struct frame *first,
                     int64_t frames, struct plan *plan, struct fault *fault);

/* Returns the name of the parameter that says who is a neighbour. */
const char *neighbours_rule(const struct neighbours_options *options);

/* Returns the largest cutoff, or 0 where there is none. */
double neighbours_reach(const struct neighbours_options *options);

/* Returns the algorithm to use, which is never `auto`. */
enum neighbour_algorithm neighbours_algorithm(const struct neighbours_options *options,
                                              size_t atoms);

/* These check the first frame, and then each later one. */
bool neighbours_check_count(double neighbours, struct fault *fault);
bool neighbours_check_nearest(const struct frame *frame, int64_t k, struct fault *fault);
bool neighbours_check_rows(double rows, const struct analysis_context *context,
                           struct fault *fault);
