/* The values that a list of rows gives at a frame. */
#pragma once

#include "core/thermo/rows.h"

struct row_range {
    const struct thermo_row *rows;
    size_t count;
    enum thermo_key key;
};

struct thermo_sample {
    double temperature, energy;
    double gap; /* The distance between the rows that were interpolated, or 0. */
};

/* Returns the mean of the rows from `before` below the key to `after` above it. A row exactly at a
 * bound counts half, since the next frame shares it. With fewer than two rows there, it
 * interpolates. The key must lie within the rows. */
struct thermo_sample rows_sample(struct row_range range, double key, double before, double after);

/* Sums of rows, in which a value that is NaN does not count. Zero is an empty one. */
struct row_mean {
    double temperature, temperature_weight, energy, energy_weight;
};

void row_mean_add(struct row_mean *mean, const struct thermo_row *row, double weight);
struct thermo_sample row_mean_of(const struct row_mean *mean);
