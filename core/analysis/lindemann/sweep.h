/* The accumulators of a range of tiles, and the parallel loop that folds staged frames into them.
 * What leaves a sweep is rows of sums: for each atom, the ratios of its pairs in this range. The
 * terms are rounded so that the sums are exact, so the rows of several ranges just add up. */
#pragma once

#include "core/analysis/lindemann/pairs.h"
#include "core/analysis/lindemann/stage.h"

/* The rows of a segment are those of its frames that are in the series, and then its closing row if
 * it has one. */
struct segment {
    size_t first, count;   /* on the stage */
    int64_t frames_before; /* in the run */
    size_t first_row, series_rows;
    bool closes; /* with the sums of the window that it ends, or in a preview of the whole run */
};

struct schedule {
    bool is_preview; /* one segment, perhaps empty, that leaves the accumulators as they are */
    size_t count, frames, rows;
    struct segment segments[MAX_SEGMENTS];
};

struct sweep_worker;

/* Zero can be freed. */
struct sweep {
    const struct layout *layout;
    const struct pair_set *pairs;
    struct team *team;
    const struct lindemann_kernels *kernels;

    int64_t frames; /* that are folded */
    size_t first_tile, tile_count;
    struct tile *total, *window;

    double *origins;             /* [frame][axis] */
    char *narrow_blocks;         /* [segment][block] */
    struct tile *parts, *before; /* [segment][tile], where threads take segments */
    struct sweep_worker *workers;
    /* [worker][row][row_width]. After a sweep the first worker's hold the sums of all. Place
     * `stride` of a preview's closing row counts the pairs whose atoms always coincide. */
    double *sums;
};

uint64_t sweep_memory_per_tile(const struct layout *layout);
uint64_t sweep_memory_besides_tiles(const struct layout *layout);

bool sweep_init(struct sweep *sweep, const struct layout *layout, const struct pair_set *pairs,
                const struct analysis_context *context, struct fault *fault);
void sweep_free(struct sweep *sweep);

/* Begins afresh on the tiles of that pass. */
void sweep_start_pass(struct sweep *sweep, int64_t pass);

/* The whole segments among the next `frames` frames. */
void sweep_schedule_whole(const struct sweep *sweep, size_t frames, struct schedule *schedule);
/* Those frames as one segment. They are fewer than a whole one. */
void sweep_schedule_rest(const struct sweep *sweep, size_t frames, bool is_preview,
                         struct schedule *schedule);

void sweep_run(struct sweep *sweep, const struct stage *stage, const struct schedule *schedule);

static inline double *sweep_row(const struct sweep *sweep, size_t row) {
    return sweep->sums + row * sweep->layout->row_width;
}

/* How many frames of the run a row of a segment's series covers. */
static inline int64_t series_row_frames(const struct segment *segment, size_t row, int64_t every) {
    return (segment->frames_before / every + 1 + (int64_t)row) * every;
}

void sweep_save(const struct sweep *sweep, struct archive *archive);
void sweep_load(struct sweep *sweep, struct archive *archive);

/* Adds the accumulators of later frames, and takes over their unfinished window. */
void sweep_merge(struct sweep *sweep, struct sweep *later);
