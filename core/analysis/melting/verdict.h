/* Reports the transitions and the curves of all atoms and of each type, and warns where they are
 * uncertain. */
#pragma once

#include "core/analysis/melting/timeline.h"

/* Sets `last_molten` to the last frame before the system freezes again after its first melting, or
 * to infinity. */
bool verdict_report(const struct melting_record *record, const struct timeline *timeline,
                    double *last_molten, struct report *report, struct fault *fault);
