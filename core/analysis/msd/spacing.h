/* How far apart the frames used lie. A lag is a time only where that is the same for all. */
#pragma once

#include "core/store/archive.h"
#include "core/trajectory/frame.h"

enum spacing_clock { BY_TIMESTEP, BY_TIME, BY_INDEX, SPACING_CLOCKS };
enum { KNOWN_INTERVALS = 8 };

/* One that is all zeros is empty. It holds only doubles, and is saved as those. */
struct frame_spacing {
    double frames, time_unit; /* The unit is that of the first frame. */
    struct clock_intervals {
        double last;
        struct clock_interval {
            double sum, count;
        } seen[KNOWN_INTERVALS];
    } clocks[SPACING_CLOCKS];
};

void spacing_add(struct frame_spacing *spacing, const struct frame *frame);
void spacing_transfer(struct frame_spacing *spacing, struct archive *archive);

/* Returns the commonest interval, or NaN where the clock is missing or stands still. */
double spacing_interval(const struct frame_spacing *spacing, enum spacing_clock clock);

/* Returns how many intervals differ from the commonest. */
double spacing_uneven(const struct frame_spacing *spacing);
