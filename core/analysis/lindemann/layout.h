/* What a job's options and first frame settle: how frames are placed, and the sizes of things. */
#pragma once

#include "core/analysis/lindemann/lindemann.h"
#include "core/base/common.h"
#include "core/kernels/lindemann/kernels.h"

/* A backlog holds at most this many segments of full length, and a short one after each. */
enum { MAX_FULL_SEGMENTS = 64, MAX_SEGMENTS = 2 * MAX_FULL_SEGMENTS + 1 };

struct layout {
    /* From the first frame. */
    size_t atoms;

    size_t listed; /* the number of pairs within the cutoff; 0 for all pairs */
    int64_t passes;

    /* What layout_complete adds. */
    const struct lindemann_options *options;
    struct windows windows;
    size_t threads;
    bool nearest_image; /* distances are to the nearest image */

    bool narrow; /* single precision is tried first */
    bool has_series;
    bool long_windows; /* a window has several segments, and so accumulators of its own */
    bool by_segments;  /* there are too few tiles, so threads take segments */
    size_t stride;     /* the atoms, rounded up to whole blocks */
    size_t tiles;
    size_t segment_frames, backlog_frames, max_segments;
    size_t row_width, max_rows; /* of the sums that one moments leaves */
};

/* Fills in the fields that follow from those of the first frame. */
void layout_complete(struct layout *layout, const struct analysis_context *context);

/* The length of the segment that begins after this many frames. It never crosses a window's end. */
size_t layout_segment_after(const struct layout *layout, int64_t frames);

/* The first tile that a pass holds; for `passes` itself, the number of tiles. */
static inline size_t layout_first_tile(const struct layout *layout, int64_t pass) {
    size_t each = divide_up(layout->tiles, (size_t)layout->passes);
    return min_size(layout->tiles, each * (size_t)pass);
}
