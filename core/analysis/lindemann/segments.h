/* Cuts the waiting frames into segments, and says which rows of sums each segment leaves. */
#pragma once

#include "core/analysis/lindemann/layout.h"

/* The rows of a segment are those of its frames that are in the series, and then its closing row if
 * it has one. */
struct segment {
    size_t first, count;   /* These are places in the backlog. */
    int64_t frames_before; /* So many frames of the run come before it. */
    size_t first_row, series_rows;
    /* A closing row has the sums of the window that ends here, or in a preview of the whole run. */
    bool closes;
};

struct segment_list {
    /* A preview is one segment, perhaps empty, that leaves the accumulators as they are. */
    bool is_preview;
    size_t count, frames, rows;
    struct segment segments[MAX_SEGMENTS];
};

/* Lists the whole segments among `frames` frames that follow `folded` others. */
void segments_whole(struct segment_list *list, const struct layout *layout, int64_t folded,
                    size_t frames);

/* Lists the frames as one segment. They must be fewer than a whole one. */
void segments_rest(struct segment_list *list, const struct layout *layout, int64_t folded,
                   size_t frames, bool is_preview);

/* Returns how many frames of the run a row of a segment's series covers. */
static inline int64_t series_row_frames(const struct segment *segment, size_t row, int64_t every) {
    return (segment->frames_before / every + 1 + (int64_t)row) * every;
}
