/* The accumulators of a range of tiles, and the parallel loop that folds waiting frames into them.
 * The loop leaves rows of sums. A row has, for each atom, the sum of delta_ij over its pairs in
 * this range. The terms are rounded so that the sums are exact. So the rows of several ranges just
 * add up, whether they come from several passes or from several peers. */
#pragma once

#include "core/analysis/lindemann/packing.h"
#include "core/analysis/lindemann/pairs.h"

struct moments_worker;

/* One that is all zeros can be freed. */
struct moments {
    const struct layout *layout;
    const struct pair_set *pairs;
    struct team *team;
    struct peers *peers;
    const struct lindemann_kernels *kernels;

    int64_t frames;                /* So many frames have been folded. */
    size_t pass_tiles;             /* All peers together hold so many tiles in this pass. */
    size_t first_tile, tile_count; /* This process holds these. */
    struct tile *total, *window;

    struct packing packing;
    struct tile *parts, *before; /* Where threads take segments, these are [segment][tile]. */
    struct moments_worker *workers;
    /* The sums are laid out as [worker][row][row_width]. After moments_run, the first worker's rows
     * hold the totals. In a preview's closing row, the entry at `stride` counts the pairs whose
     * atoms always coincide. */
    double *sums;
};

uint64_t moments_memory_per_tile(const struct layout *layout);
uint64_t moments_memory_besides_tiles(const struct layout *layout);

bool moments_init(struct moments *moments, const struct layout *layout,
                  const struct pair_set *pairs, const struct analysis_context *context,
                  struct fault *fault);
void moments_free(struct moments *moments);

/* Begins afresh on the tiles of that pass. */
void moments_start_pass(struct moments *moments, int64_t pass);

/* Folds the listed segments of the backlog, and leaves their rows for moments_row. */
void moments_run(struct moments *moments, const struct backlog *backlog,
                 const struct segment_list *list);

static inline double *moments_row(const struct moments *moments, size_t row) {
    return moments->sums + row * moments->layout->row_width;
}

void moments_save(const struct moments *moments, struct archive *archive);
void moments_load(struct moments *moments, struct archive *archive);

/* Adds the accumulators of later frames, and takes over their unfinished window. */
void moments_merge(struct moments *moments, struct moments *later);
