#include "core/analysis/msd/spacing.h"

#include <float.h>

/* A time may be a float, or printed with few digits. */
static const double TIME_ROUNDING = 0.02;

static void note_interval(struct clock_intervals *clock, double interval, double tolerance) {
    for (struct clock_interval *at = clock->seen; at < clock->seen + KNOWN_INTERVALS; at++) {
        if (at->count > 0 ? fabs(interval - at->sum / at->count) <= tolerance : interval > 0) {
            at->sum += interval;
            at->count++;
            return;
        }
    }
}

void spacing_add(struct frame_spacing *spacing, const struct frame *frame) {
    double unit = (double)frame->time_unit;
    spacing->time_unit = spacing->frames > 0 ? spacing->time_unit : unit;
    bool has_time = frame->time_unit != TIME_NONE && unit == spacing->time_unit;
    const double now[SPACING_CLOCKS] = {frame->has_timestep ? (double)frame->timestep : NAN,
                                        has_time ? frame->time : NAN, (double)frame->index};
    for (int k = 0; k < SPACING_CLOCKS; k++) {
        struct clock_intervals *clock = &spacing->clocks[k];
        double interval = now[k] - clock->last;
        if (k == BY_INDEX && interval <= 0) {
            /* A job that continues another counts the frames of its own source. */
            interval = spacing_interval(spacing, BY_INDEX);
        }
        if (spacing->frames > 0) {
            note_interval(clock, interval,
                          k == BY_TIME ? TIME_ROUNDING * interval + 2 * FLT_EPSILON * fabs(now[k])
                                       : 0);
        }
        clock->last = now[k];
    }
    spacing->frames++;
}

void spacing_transfer(struct frame_spacing *spacing, struct archive *archive) {
    archive_transfer(archive, "spacing", ELEMENT_DOUBLE, spacing, sizeof *spacing / sizeof(double));
}

static struct clock_interval commonest(const struct clock_intervals *clock) {
    struct clock_interval best = {0};
    for (const struct clock_interval *at = clock->seen; at < clock->seen + KNOWN_INTERVALS; at++) {
        best = at->count > best.count ? *at : best;
    }
    return best;
}

double spacing_interval(const struct frame_spacing *spacing, enum spacing_clock clock) {
    struct clock_interval best = commonest(&spacing->clocks[clock]);
    return best.count > 0 ? best.sum / best.count : NAN;
}

/* The frames' numbers leap where overlap=drop has left some out, so they serve only alone. */
double spacing_uneven(const struct frame_spacing *spacing) {
    double even = INFINITY;
    for (int k = 0; k < SPACING_CLOCKS; k++) {
        double count = commonest(&spacing->clocks[k]).count;
        even = count > 0 && (k != BY_INDEX || isinf(even)) ? fmin(even, count) : even;
    }
    return fmax(0, spacing->frames - 1 - even);
}
