#include "core/analysis/lindemann/segments.h"

static void add_segment(struct segment_list *schedule, const struct layout *layout, int64_t folded,
                        size_t frames) {
    const struct lindemann_options *options = layout->options;
    int64_t before = folded + (int64_t)schedule->frames, after = before + (int64_t)frames;
    struct segment segment = {schedule->frames, frames, before, schedule->rows};
    if (layout->has_series) {
        segment.series_rows = (size_t)(after / options->every - before / options->every);
    }
    segment.closes = schedule->is_preview || (options->window > 0 && after % options->window == 0);
    schedule->segments[schedule->count++] = segment;
    schedule->frames += frames;
    schedule->rows += segment.series_rows + segment.closes;
}

void segments_whole(struct segment_list *schedule, const struct layout *layout, int64_t folded,
                    size_t frames) {
    schedule->is_preview = false;
    schedule->count = schedule->frames = schedule->rows = 0;
    for (;;) {
        size_t next = layout_segment_after(layout, folded + (int64_t)schedule->frames);
        if (schedule->frames + next > frames) {
            return;
        }
        add_segment(schedule, layout, folded, next);
    }
}

void segments_rest(struct segment_list *schedule, const struct layout *layout, int64_t folded,
                   size_t frames, bool is_preview) {
    schedule->is_preview = is_preview;
    schedule->count = schedule->frames = schedule->rows = 0;
    if (frames > 0 || is_preview) {
        add_segment(schedule, layout, folded, frames);
    }
}
