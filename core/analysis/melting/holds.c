#include "core/analysis/melting/holds.h"

#include <math.h>

/* A transition this far beyond a hold's last point belongs to the step that follows. */
static const double LAST_PART = 0.25;

struct hold {
    size_t first, end;
};

static bool is_level(const struct melting_curves *curves, size_t a, size_t b) {
    return fabs(curves->temperature[a] - curves->temperature[b]) <=
           1e-9 * fabs(curves->temperature[a]);
}

/* Returns the first hold from `first` on, which is empty if there is none. */
static struct hold next_hold(const struct melting_curves *curves, size_t first) {
    for (; first < curves->count; first++) {
        size_t end = first + 1;
        while (end < curves->count && is_level(curves, first, end)) {
            end++;
        }
        if (end > first + 1 || curves->is_stepwise) {
            return (struct hold){first, end};
        }
    }
    return (struct hold){first, first};
}

bool holds_around(const struct melting_curves *curves, double place, bool is_melting,
                  double temperatures[2]) {
    struct hold before = {0}, after = next_hold(curves, 0);
    while (after.end > after.first && (double)after.end - 1 + LAST_PART < place) {
        before = after;
        after = next_hold(curves, after.end);
    }
    double shorter = fmin((double)(before.end - before.first), (double)(after.end - after.first));
    if (shorter == 0) {
        return false;
    }
    temperatures[0] = curves->temperature[before.first];
    temperatures[1] = curves->temperature[after.first];
    /* On a ramp between two holds that is long enough to resolve, the ramp tells more. */
    double ramp = (double)(after.first - before.end);
    return ramp <= (place < (double)after.first ? fmin(shorter, 4) : shorter) &&
           (temperatures[1] > temperatures[0]) == is_melting;
}
