/* Reports the transitions and the curves of all atoms and of each type, and warns where they are
 * uncertain. */
#pragma once

#include "core/analysis/melting/timeline.h"

/* The frames in which each atom's melting is looked for. They begin once a system that starts as a
 * liquid has frozen, and end before it freezes again after its first melting. */
struct melting_leg {
    double first, last;
};

bool verdict_report(const struct melting_record *record, const struct timeline *timeline,
                    struct melting_leg *leg, struct report *report, struct fault *fault);
