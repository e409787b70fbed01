/* The accumulators of a range of tiles, and the parallel loop that folds staged frames into them.
 * What leaves a sweep is rows of sums: for each atom, the ratios of its pairs in this range. The
 * terms are rounded so that the sums are exact, so the rows of several ranges just add up,
 * whether they are those of several passes or of several peers. */
#pragma once

#include "core/analysis/lindemann/packing.h"
#include "core/analysis/lindemann/pairs.h"

struct sweep_worker;

/* Zero can be freed. */
struct sweep {
    const struct layout *layout;
    const struct pair_set *pairs;
    struct team *team;
    struct peers *peers;
    const struct lindemann_kernels *kernels;

    int64_t frames;                /* that are folded */
    size_t pass_tiles;             /* of all peers */
    size_t first_tile, tile_count; /* of this one */
    struct tile *total, *window;

    struct packing packing;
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

void sweep_run(struct sweep *sweep, const struct stage *stage, const struct schedule *schedule);

static inline double *sweep_row(const struct sweep *sweep, size_t row) {
    return sweep->sums + row * sweep->layout->row_width;
}

void sweep_save(const struct sweep *sweep, struct archive *archive);
void sweep_load(struct sweep *sweep, struct archive *archive);

/* Adds the accumulators of later frames, and takes over their unfinished window. */
void sweep_merge(struct sweep *sweep, struct sweep *later);
