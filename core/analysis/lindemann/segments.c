#include "core/analysis/lindemann/segments.h"

static void add_segment(struct segment_list *list, const struct layout *layout, int64_t folded,
                        size_t frames) {
    const struct lindemann_options *options = layout->options;
    int64_t before = folded + (int64_t)list->frames, after = before + (int64_t)frames;
    struct segment segment = {list->frames, frames, before, list->rows};
    if (layout->has_series) {
        segment.series_rows = (size_t)(after / options->every - before / options->every);
    }
    segment.closes = list->is_preview || windows_end_after(layout->windows, after);
    list->segments[list->count++] = segment;
    list->frames += frames;
    list->rows += segment.series_rows + segment.closes;
}

void segments_whole(struct segment_list *list, const struct layout *layout, int64_t folded,
                    size_t frames) {
    list->is_preview = false;
    list->count = list->frames = list->rows = 0;
    for (;;) {
        size_t next = layout_segment_after(layout, folded + (int64_t)list->frames);
        if (list->frames + next > frames) {
            return;
        }
        add_segment(list, layout, folded, next);
    }
}

void segments_rest(struct segment_list *list, const struct layout *layout, int64_t folded,
                   size_t frames, bool is_preview) {
    list->is_preview = is_preview;
    list->count = list->frames = list->rows = 0;
    if (frames > 0 || is_preview) {
        add_segment(list, layout, folded, frames);
    }
}
