#include "core/analysis/lindemann/layout.h"

/* Among fewer pairs, the rounding errors of single precision do not average out. */
enum { MIN_NARROW_ATOMS = 33 };
/* Small frames are waiting until they fill this, so that a moments is worth waking threads for. */
enum { BACKLOG_BYTES = 4 << 20 };
/* The local index has so few pairs an atom that the backlog would outweigh their accumulators. */
enum { LOCAL_SEGMENT_BYTES = 16 << 20, MIN_LOCAL_SEGMENT = 8 };
enum { MIN_TILES_A_THREAD = 8, MAX_TILES_BY_SEGMENTS = 1024 };

const char *const boundary_names[] = {"none", "minimum_image", "unwrap", NULL};

bool layout_settle(struct layout *layout, const struct lindemann_options *options,
                   const struct frame *first, struct fault *fault) {
    if (first->atoms < 2) {
        return FAIL(fault, FAULT_TOO_FEW_ATOMS,
                    "the Lindemann index needs at least 2 atoms, and there is %s",
                    first->atoms ? "only one" : "none");
    }
    double half_width = cell_smallest_width(&first->cell) / 2;
    if (options->cutoff >= half_width) {
        return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "cutoff",
                              "cutoff is %g, but must be under half the cell's smallest periodic "
                              "width, %g, so that a pair has only one image within it",
                              options->cutoff, half_width);
    }
    enum boundary usual = first->cell.periodic == AXES_NONE ? BOUNDARY_NONE
                          : options->cutoff > 0             ? BOUNDARY_MINIMUM_IMAGE
                                                            : BOUNDARY_UNWRAP;
    *layout = (struct layout){.atoms = first->atoms,
                              .boundary =
                                  options->boundary == BOUNDARY_DEFAULT ? usual : options->boundary,
                              .periodic = first->cell.periodic,
                              .marked_unwrapped = first->unwrapped,
                              .passes = 1};
    return true;
}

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

void layout_complete(struct layout *layout, const struct lindemann_options *options, int threads) {
    bool has_images = layout->periodic != AXES_NONE && layout->boundary != BOUNDARY_NONE;
    layout->options = options;
    layout->threads = (size_t)threads;
    layout->nearest_image = has_images && layout->boundary == BOUNDARY_MINIMUM_IMAGE;
    /* A particle has a centroid only when it is in one piece. */
    layout->follows =
        has_images && !layout->marked_unwrapped && (!layout->nearest_image || options->shells > 0);
    layout->narrow = !layout->nearest_image && !layout->listed && layout->atoms >= MIN_NARROW_ATOMS;
    layout->has_series = options->per_frame || options->per_atom_per_frame;

    size_t blocks = divide_up(layout->atoms, BLOCK_ATOMS);
    layout->stride = blocks * BLOCK_ATOMS;
    layout->row_width = layout->stride + BLOCK_ATOMS;
    layout->tiles =
        layout->listed ? divide_up(layout->listed, TILE_PAIRS) : blocks * (blocks + 1) / 2;
    size_backlog(layout);
    layout->by_segments = threads > 1 && layout->tiles < MIN_TILES_A_THREAD * layout->threads &&
                          layout->tiles * layout->max_segments <= MAX_TILES_BY_SEGMENTS;
}

void layout_save(const struct layout *layout, struct archive *archive) {
    archive_put_integer(archive, "boundary", layout->boundary);
    archive_put_integer(archive, "periodic", layout->periodic);
    archive_put_integer(archive, "marked_unwrapped", layout->marked_unwrapped);
    archive_put_integer(archive, "passes", layout->passes);
}

void layout_load(struct layout *layout, size_t atoms, struct archive *archive) {
    *layout = (struct layout){
        .atoms = atoms,
        .boundary = (enum boundary)archive_get_integer(archive, "boundary", 0, BOUNDARY_UNWRAP),
        .periodic = (int)archive_get_integer(archive, "periodic", AXES_NONE, AXES_ALL),
        .marked_unwrapped = archive_get_integer(archive, "marked_unwrapped", 0, 1),
        .listed = archive_count(archive, "pairs.atoms") / 2,
        .passes = archive_get_integer(archive, "passes", 1, INT32_MAX)};
}

bool layout_check_same(const struct layout *layout, const struct layout *other,
                       struct fault *fault) {
    const char *difference = NULL;
    if (layout->boundary != other->boundary) {
        difference = "boundary";
    } else if (layout->boundary != BOUNDARY_NONE && layout->periodic != other->periodic) {
        difference = "periodic axes";
    } else if (layout->follows != other->follows) {
        difference = "kind of coordinates: one has wrapped ones and the other unwrapped";
    }
    return !difference || FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "merge",
                                         "the parts differ in their %s", difference);
}

size_t layout_segment_after(const struct layout *layout, int64_t frames) {
    int64_t window = layout->options->window;
    return window > 0 ? min_size(layout->segment_frames, (size_t)(window - frames % window))
                      : layout->segment_frames;
}
