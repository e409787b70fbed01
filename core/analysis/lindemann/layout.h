/* The layout has the sizes of a job's arrays, and its choice of method. The options and the first
 * frame settle them. */
#pragma once

#include "core/analysis/lindemann/lindemann.h"
#include "core/base/common.h"
#include "core/kernels/lindemann/kernels.h"

/* A backlog holds at most this many segments of full length, and a short one after each. */
enum { MAX_FULL_SEGMENTS = 64, MAX_SEGMENTS = 2 * MAX_FULL_SEGMENTS + 1 };

struct layout {
    /* The caller sets these. */
    size_t atoms;
    size_t listed; /* So many pairs are within the cutoff. It is 0 where all pairs count. */
    int64_t passes;

    /* layout_complete sets the rest. */
    const struct lindemann_options *options;
    struct windows windows;
    size_t threads;
    bool nearest_image; /* Distances are to the nearest image. */

    bool narrow; /* Single precision is tried first. */
    bool has_series;
    bool long_windows; /* A window has several segments, and so needs its own accumulators. */
    bool by_segments;  /* There are too few tiles, so threads take segments. */
    size_t stride;     /* This is the number of atoms, rounded up to whole blocks. */
    size_t tiles;
    size_t segment_frames, backlog_frames, max_segments;
    size_t row_width, max_rows; /* They bound the sums that moments_run leaves. */
};

/* Fills in the fields that follow from those of the first frame. */
void layout_complete(struct layout *layout, const struct analysis_context *context);

/* Returns the length of the segment that begins after this many frames. A segment never crosses
 * the end of a window. */
size_t layout_segment_after(const struct layout *layout, int64_t frames);

/* Returns the first tile that a pass holds. For `passes` itself, that is the number of tiles. */
static inline size_t layout_first_tile(const struct layout *layout, int64_t pass) {
    size_t each = divide_up(layout->tiles, (size_t)layout->passes);
    return min_size(layout->tiles, each * (size_t)pass);
}
