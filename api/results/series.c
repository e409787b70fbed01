#include "api/results/series.h"

#include "api/results/array.h"
#include "core/base/common.h"

#include <math.h>

enum { MAX_BARS = 120, MAX_SPREAD_BARS = 60 };

static double next_of_column(struct array *array, size_t column) {
    double wanted = NAN;
    for (size_t c = 0; c < array->columns; c++) {
        double value = array_next(array);
        wanted = c == column && isfinite(value) ? value : wanted;
    }
    return wanted;
}

static bool close_checked(struct array *array, struct fault *fault) {
    bool ok = !array || array_check(array, fault);
    array_close(array);
    return ok;
}

static void thin_out(struct series *series, struct array *xs, struct array_column x,
                     struct array *ys, struct array_column y) {
    uint64_t stretch = ys->rows <= MAX_POINTS ? 1 : divide_up(ys->rows, MAX_POINTS / 2);
    for (uint64_t row = 0; row < ys->rows;) {
        struct point low = {NAN, NAN}, high = low;
        uint64_t low_row = row, high_row = row;
        for (uint64_t end = min_size(row + stretch, ys->rows); row < end; row++) {
            struct point point = {xs ? next_of_column(xs, x.column) : x.first + (double)row,
                                  next_of_column(ys, y.column)};
            if (isnan(low.y) || point.y < low.y) {
                low = point;
                low_row = row;
            }
            if (isnan(high.y) || point.y >= high.y) {
                high = point;
                high_row = row;
            }
        }
        series->points[series->count++] = low_row < high_row ? low : high;
        if (low_row != high_row) {
            series->points[series->count++] = low_row < high_row ? high : low;
        }
    }
    for (struct point *point = series->points; point < series->points + series->count; point++) {
        point->y = isnan(point->x) ? NAN : point->y;
    }
}

bool series_read_curve(struct series *series, const struct result *result, struct array_column x,
                       struct array_column y, struct fault *fault) {
    struct array *ys = array_open(result, y.node, fault);
    struct array *xs = ys && x.node ? array_open(result, x.node, fault) : NULL;
    bool ok = ys && (xs || !x.node);
    if (ok) {
        thin_out(series, xs, x, ys, y);
    }
    ok &= close_checked(xs, fault);
    return close_checked(ys, fault) && ok;
}

void series_find_cooling(struct series *series) {
    const struct point *points = series->points;
    size_t lowest = 0, highest = 0, turn = 0;
    double low = NAN, high = NAN;
    for (size_t p = 0; p < series->count; p++) {
        low = fmin(low, points[p].x);
        high = fmax(high, points[p].x);
    }
    /* Each point is set when the next turn is known, and those after the last turn at the end. */
    int direction = 0;
    for (size_t p = 0; p < series->count; p++) {
        lowest = points[p].x > points[lowest].x || isnan(points[p].x) ? lowest : p;
        highest = points[p].x < points[highest].x || isnan(points[p].x) ? highest : p;
        bool falls = direction >= 0 && points[highest].x - points[p].x > (high - low) / 5;
        bool rises = direction <= 0 && points[p].x - points[lowest].x > (high - low) / 5;
        if (falls || rises) {
            for (; direction != 0 && turn <= (falls ? highest : lowest); turn++) {
                series->is_cooling[turn] = rises;
            }
            direction = falls ? -1 : 1;
            lowest = highest = p;
        }
    }
    for (; turn < series->count; turn++) {
        series->is_cooling[turn] = direction < 0;
    }
}

bool series_read_histogram(struct series *series, const struct result *result, const json_t *counts,
                           double *width, struct fault *fault) {
    struct array *array = array_open(result, counts, fault);
    if (!array) {
        return false;
    }
    uint64_t first = 0;
    while (first + 1 < array->rows && array_next(array) == 0) {
        first++;
    }
    array_seek(array, first);
    uint64_t group = max_size(1, divide_up(array->rows - first, MAX_BARS));
    *width = (double)group;
    for (uint64_t row = first; row < array->rows; row++) {
        if ((row - first) % group == 0) {
            series->points[series->count++] = (struct point){(double)row + (*width - 1) / 2, 0};
        }
        series->points[series->count - 1].y += array_next(array);
    }
    return close_checked(array, fault);
}

bool series_read_range(struct value_range *range, const struct result *result, const json_t *values,
                       struct fault *fault) {
    struct array *array = array_open(result, values, fault);
    *range = (struct value_range){NAN, NAN};
    for (uint64_t row = 0; array && row < array->rows; row++) {
        double value = next_of_column(array, 0);
        *range = (struct value_range){fmin(range->low, value), fmax(range->high, value)};
    }
    return array && close_checked(array, fault);
}

bool series_read_spread(struct series *series, const struct result *result, const json_t *values,
                        double *width, struct fault *fault) {
    struct value_range range;
    struct array *array =
        series_read_range(&range, result, values, fault) ? array_open(result, values, fault) : NULL;
    if (!array) {
        return false;
    }
    double low = range.low, high = range.high;
    double bars = high > low ? fmin(ceil(2 * cbrt((double)array->rows)) + 5, MAX_SPREAD_BARS) : 1;
    *width = high > low ? (high - low) / (bars - 1) : high > 0 ? high / 10 : 1;
    for (; !isnan(low) && (double)series->count < bars; series->count++) {
        series->points[series->count] = (struct point){low + *width * (double)series->count, 0};
    }
    for (uint64_t row = 0; row < array->rows; row++) {
        double value = next_of_column(array, 0);
        if (!isnan(value)) {
            series->points[(size_t)fmax(0, fmin(round((value - low) / *width), bars - 1))].y++;
        }
    }
    return close_checked(array, fault);
}
