#include "api/results/axis.h"

#include <stdio.h>

void axis_include(struct chart_axis *axis, double value) {
    value = !axis->logarithmic ? value : value > 0 ? log10(value) : NAN;
    axis->low = fmin(axis->low, value);
    axis->high = fmax(axis->high, value);
}

void axis_choose_step(struct chart_axis *axis, double ticks, bool whole, double reach) {
    const double largest = 1e300, least_share = 1e-6;
    axis->low = isnan(axis->low) ? 0 : fmin(fmax(axis->low, -largest), largest);
    axis->high = isnan(axis->high) ? 1 : fmin(fmax(axis->high, -largest), largest);
    if (axis->logarithmic) {
        axis->low = floor(axis->low);
        axis->high = fmax(axis->low + 1, ceil(axis->high));
        axis->step = ceil((axis->high - axis->low) / ticks);
        return;
    }
    double size = fmax(fabs(axis->low), fabs(axis->high));
    if (axis->high - axis->low <= least_share * size + 1 / largest) {
        double room = whole || size < 1 / least_share / largest ? 1 : size / 10;
        axis->low -= axis->low == 0 ? 0 : room;
        axis->high += room;
    }
    double rough = (axis->high - axis->low) / ticks, power = pow(10, floor(log10(rough)));
    double factor = rough > 5 * power ? 10 : rough > 2 * power ? 5 : rough > power ? 2 : 1;
    axis->step = fmax(factor * power, whole);
    double low = floor(axis->low / axis->step) * axis->step;
    double high = ceil(axis->high / axis->step) * axis->step;
    axis->low = axis->low - low < reach * axis->step ? low : axis->low;
    axis->high = high - axis->high < reach * axis->step ? high : axis->high;
}

bool axis_tick(const struct chart_axis *axis, int number, struct tick *tick) {
    const double slack = 1e-6;
    double steps = ceil(axis->low / axis->step - slack) + number;
    int decimals = (int)fmax(0, ceil(-log10(axis->step) - slack));
    bool plain = decimals <= 5 && fmax(-axis->low, axis->high) < 1e7;
    if (axis->logarithmic) {
        tick->place = axis_place(axis, pow(10, steps * axis->step));
        snprintf(tick->text, sizeof tick->text, "%g", pow(10, steps * axis->step));
    } else {
        tick->place = axis_place(axis, steps * axis->step);
        snprintf(tick->text, sizeof tick->text, plain ? "%.*f" : "%.*g", plain ? decimals : 7,
                 steps * axis->step);
    }
    return steps <= axis->high / axis->step + slack;
}
