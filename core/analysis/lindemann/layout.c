#include "core/analysis/lindemann/layout.h"

#include "core/driver/tracker.h"

/* Among fewer pairs, the rounding errors of single precision do not average out. */
enum { MIN_NARROW_ATOMS = 33 };
/* Small frames wait until they fill this, so that folding them is worth waking the threads. */
enum { BACKLOG_BYTES = 4 << 20 };
/* The local index has so few pairs an atom that the backlog would outweigh their accumulators. */
enum { LOCAL_SEGMENT_BYTES = 16 << 20, MIN_LOCAL_SEGMENT = 8 };
enum { MIN_TILES_A_THREAD = 8, MAX_TILES_BY_SEGMENTS = 1024 };

static void size_backlog(struct layout *layout) {
    const struct lindemann_options *options = layout->options;
    size_t frame_bytes = 3 * layout->stride * sizeof(double), window = (size_t)options->window;
    size_t longest = MAX_SEGMENT;
    if (options->cutoff > 0) {
        longest = min_size(longest, max_size(MIN_LOCAL_SEGMENT, LOCAL_SEGMENT_BYTES / frame_bytes));
    }
    layout->long_windows = window > longest;
    layout->segment_frames = window > 0 ? min_size(window, longest) : longest;
    size_t frames = max_size(longest, BACKLOG_BYTES / frame_bytes);
    size_t segments = min_size(MAX_FULL_SEGMENTS, frames / layout->segment_frames);
    layout->backlog_frames = segments * layout->segment_frames;
    layout->max_segments = layout->long_windows ? 2 * segments + 1 : segments;

    size_t series_rows =
        layout->has_series ? divide_up(layout->backlog_frames, (size_t)options->every) : 0;
    layout->max_rows = series_rows + (window > 0 ? divide_up(layout->backlog_frames, window) : 1);
}

void layout_complete(struct layout *layout, const struct analysis_context *context) {
    const struct lindemann_options *options = context->options;
    int threads = context->team->threads;
    layout->options = options;
    layout->windows = context->needs.windows;
    layout->threads = (size_t)threads;
    layout->nearest_image = context->boundary->nearest_image;
    layout->narrow = !layout->nearest_image && !layout->listed && layout->atoms >= MIN_NARROW_ATOMS;
    layout->has_series = options->per_frame || options->per_atom_per_frame;

    size_t blocks = divide_up(layout->atoms, BLOCK_ATOMS);
    _Static_assert((int)TRACKER_PADDING == BLOCK_ATOMS, "the tracker writes whole blocks");
    layout->stride = tracker_stride(layout->atoms);
    layout->row_width = layout->stride + BLOCK_ATOMS;
    layout->tiles =
        layout->listed ? divide_up(layout->listed, TILE_PAIRS) : blocks * (blocks + 1) / 2;
    size_backlog(layout);
    layout->by_segments = threads > 1 && layout->tiles < MIN_TILES_A_THREAD * layout->threads &&
                          layout->tiles * layout->max_segments <= MAX_TILES_BY_SEGMENTS;
}

size_t layout_segment_after(const struct layout *layout, int64_t frames) {
    size_t left = (size_t)windows_left(layout->windows, frames);
    return left > 0 ? min_size(layout->segment_frames, left) : layout->segment_frames;
}
