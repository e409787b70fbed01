#include "core/thermo/sample.h"

#include "core/thermo/legs.h"

#include <math.h>

static size_t first_row_from(struct row_range range, double key) {
    size_t low = 0, high = range.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (range.rows[middle].key[range.key] < key) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static struct thermo_sample interpolate(struct row_range range, double key, double slack) {
    size_t at = first_row_from(range, key - slack);
    const struct thermo_row *above = &range.rows[at < range.count ? at : range.count - 1];
    if (above == range.rows || above->key[range.key] <= key + slack) {
        return (struct thermo_sample){above->temperature, above->energy};
    }
    const struct thermo_row *below = above - 1;
    double gap = above->key[range.key] - below->key[range.key];
    double share = (key - below->key[range.key]) / gap;
    return (struct thermo_sample){below->temperature +
                                      share * (above->temperature - below->temperature),
                                  below->energy + share * (above->energy - below->energy), gap};
}

void row_mean_add(struct row_mean *mean, const struct thermo_row *row, double weight) {
    if (!isnan(row->temperature)) {
        mean->temperature += weight * row->temperature;
        mean->temperature_weight += weight;
    }
    if (!isnan(row->energy)) {
        mean->energy += weight * row->energy;
        mean->energy_weight += weight;
    }
}

struct thermo_sample row_mean_of(const struct row_mean *mean) {
    return (struct thermo_sample){
        mean->temperature_weight > 0 ? mean->temperature / mean->temperature_weight : NAN,
        mean->energy_weight > 0 ? mean->energy / mean->energy_weight : NAN};
}

struct thermo_sample rows_sample(struct row_range range, double key, double before, double after) {
    double slack = key_tolerance(range.key, key), low = key - before, high = key + after;
    struct row_mean mean = {0};
    size_t first = first_row_from(range, low - slack), end = first;
    for (; end < range.count && range.rows[end].key[range.key] <= high + slack; end++) {
        const struct thermo_row *row = &range.rows[end];
        double at = row->key[range.key];
        bool is_shared = (before > 0 && at <= low + slack) || (after > 0 && at >= high - slack);
        row_mean_add(&mean, row, is_shared ? 0.5 : 1);
    }
    return end - first < 2 ? interpolate(range, key, slack) : row_mean_of(&mean);
}
