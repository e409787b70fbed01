/* What the melting analysis chooses, refuses and expects to cost. */
#pragma once

#include "core/analysis/melting/melting.h"

bool melting_plan(const struct analysis_context *context, const struct frame *first, int64_t frames,
                  struct plan *plan, struct fault *fault);

/* Gives the number of frames in the whole source, or -1 where finding it would take long. It is
 * always found where `temperature` needs it because a slice ends before the source does. */
bool melting_count_source(const struct analysis_context *context, int64_t *frames,
                          struct fault *fault);
