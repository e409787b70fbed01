#include "core/analysis/melting/changes.h"

#include "core/base/common.h"

#include <math.h>

/* Only so few atoms can flicker. A phase that spans less than the first share of the temperature is
 * flicker, and with no temperatures one that lasts less than the second share of the run. */
static const double MAX_FLICKERING_ATOMS = 1000, FLICKER_TEMPERATURES = 0.12,
                    FLICKER_DURATION = 0.1;
/* So much evidence makes one point a visit to the other phase. */
static const double BRIEF_VISIT = 0.5;
/* The fit takes in this share of the run on each side, and at least so many points. */
static const double FITTED_SHARE = 0.2, FEWEST_FITTED = 6;

static bool is_flicker(const struct melting_curves *curves, size_t first, size_t end) {
    double low = curve_quantile(curves->temperature, first, end, 0),
           high = curve_quantile(curves->temperature, first, end, 1);
    return curves_typical_atoms(curves) <= MAX_FLICKERING_ATOMS &&
           (isnan(low) ? (double)(end - first) < FLICKER_DURATION * (double)curves->count
                       : high - low < FLICKER_TEMPERATURES * fabs(high));
}

static size_t next_change(const bool *is_molten, size_t count, size_t after) {
    size_t k = after + 1;
    while (k < count && is_molten[k] == is_molten[k - 1]) {
        k++;
    }
    return min_size(k, count);
}

bool change_advance(const struct melting_curves *curves, const bool *is_molten,
                    struct change *change) {
    size_t first = next_change(is_molten, curves->count, change->last);
    *change = (struct change){first, first, 1, change->last,
                              next_change(is_molten, curves->count, first)};
    while (change->end < curves->count && is_flicker(curves, change->last - 1, change->end + 1)) {
        change->last = change->end;
        change->end = next_change(is_molten, curves->count, change->last);
        change->count++;
    }
    return first < curves->count;
}

struct change change_with_brief_visits(const struct melting_curves *curves,
                                       const struct phase_labels *labels, struct change change) {
    double sign = labels->is_molten[change.first] ? 1 : -1;
    struct change wider = change;
    for (size_t k = change.first;
         k-- > change.from + 1 && is_flicker(curves, k, change.first + 1);) {
        wider.first = sign * labels->evidence[k] > BRIEF_VISIT ? k : wider.first;
    }
    for (size_t k = change.last; k + 1 < change.end && is_flicker(curves, change.last - 1, k + 1);
         k++) {
        wider.last = sign * labels->evidence[k] < -BRIEF_VISIT ? k + 1 : wider.last;
    }
    return wider;
}

struct curve_part change_surroundings(const struct melting_curves *curves, struct change change,
                                      const double *values) {
    size_t side = (size_t)fmax(FEWEST_FITTED, FITTED_SHARE * (double)curves->count);
    /* It stops short of the neighbouring steps, whose flanks would bend the lines. */
    size_t from = change.from > 0 ? change.from + (change.first - change.from) / 3 : 0;
    size_t end =
        change.end < curves->count ? change.end - (change.end - change.last) / 3 : change.end;
    return (struct curve_part){values, max_size(from, change.first - min_size(side, change.first)),
                               min_size(end, change.last + side)};
}
