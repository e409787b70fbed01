/* Works out the memory and time that a job will take, and how many passes make it fit. */
#pragma once

#include "core/analysis/lindemann/layout.h"

bool lindemann_plan(const struct analysis_context *context, const struct frame *first,
                    int64_t frames, struct plan *plan, struct fault *fault);

/* Fails if the local index needs too much memory. Its pairs are only estimated until they are
 * listed, so this is called again then. */
bool lindemann_check_fits(const struct layout *layout, const struct analysis_context *context,
                          struct fault *fault);
