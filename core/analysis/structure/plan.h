/* What the structure analysis refuses, and what it expects to cost. */
#pragma once

#include "core/analysis/structure/structure.h"

bool structure_check(const void *options, struct fault *fault);

bool structure_plan(const struct analysis_context *context, const struct frame *first,
                    int64_t frames, struct plan *plan, struct fault *fault);

/* Fails where the cutoff gives an atom far more neighbours than a first shell could have. */
bool structure_check_neighbours(double neighbours, struct fault *fault);
