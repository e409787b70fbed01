/* One axis of a chart: its range, its ticks and its place on the page. */
#pragma once

#include <math.h>
#include <stdbool.h>

/* `low` and `high` begin as NaN. */
struct chart_axis {
    double low, high, step;
    double begin, end; /* Where `low` and `high` are on the page. */
    bool logarithmic;  /* `low`, `high` and `step` then count powers of ten. */
};

/* On a logarithmic axis, a value that is not above 0 lies at the low end. */
static inline double axis_place(const struct chart_axis *axis, double value) {
    value = axis->logarithmic ? fmax(axis->low, log10(value)) : value;
    return axis->begin + (value - axis->low) / (axis->high - axis->low) * (axis->end - axis->begin);
}

/* Widens the range to the value. NaN changes nothing, nor does a value that the axis cannot show.
 */
void axis_include(struct chart_axis *axis, double value);

/* Gives the axis some length, and a step of 1, 2 or 5 times a power of ten. Each end then goes out
 * to the next tick if that is less than `reach` steps away. A logarithmic axis has whole powers. */
void axis_choose_step(struct chart_axis *axis, double ticks, bool whole, double reach);

struct tick {
    double place;
    char text[32];
};

/* Finds the tick with this number, from 0, and returns false past the last. */
bool axis_tick(const struct chart_axis *axis, int number, struct tick *tick);
