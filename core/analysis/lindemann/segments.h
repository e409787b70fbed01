/* How the waiting frames fall into segments, and which rows of sums a moments over them leaves. */
#pragma once

#include "core/analysis/lindemann/layout.h"

/* The rows of a segment are those of its frames that are in the series, and then its closing row if
 * it has one. */
struct segment {
    size_t first, count;   /* on the backlog */
    int64_t frames_before; /* in the run */
    size_t first_row, series_rows;
    bool closes; /* with the sums of the window that it ends, or in a preview of the whole run */
};

struct segment_list {
    bool is_preview; /* one segment, perhaps empty, that leaves the accumulators as they are */
    size_t count, frames, rows;
    struct segment segments[MAX_SEGMENTS];
};

/* The whole segments among `frames` frames that follow `folded` others. */
void segments_whole(struct segment_list *list, const struct layout *layout, int64_t folded,
                    size_t frames);

/* Those frames as one segment. They are fewer than a whole one. */
void segments_rest(struct segment_list *list, const struct layout *layout, int64_t folded,
                   size_t frames, bool is_preview);

/* How many frames of the run a row of a segment's series covers. */
static inline int64_t series_row_frames(const struct segment *segment, size_t row, int64_t every) {
    return (segment->frames_before / every + 1 + (int64_t)row) * every;
}
