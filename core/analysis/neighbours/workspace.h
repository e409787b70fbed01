/* What the parts of the analysis share while they work on a frame. */
#pragma once

#include "core/analysis/neighbours/cutoffs.h"
#include "core/analysis/neighbours/listing.h"
#include "core/analysis/neighbours/neighbours.h"
#include "core/driver/frame_search.h"
#include "core/neighbours/voronoi.h"

struct neighbours_workspace {
    /* These serve whatever range of slots the worker takes. */
    struct neighbour_list found;
    struct cell_builder *builder; /* It is large, so only `voronoi` allocates it. */

    /* These serve the frame that the worker leads. */
    struct storage sums, surfaces;
    struct lister lister;
    struct pair_cutoffs cutoffs;
    struct voronoi voronoi;
};

struct neighbours_frame {
    const struct frame_task *task;
    const struct neighbours_options *options;
    struct neighbours_workspace *workspace; /* It is the leading worker's. */
    struct search_task search;
    const struct pair_cutoffs *cutoffs; /* It is NULL where all pairs have the search's cutoff. */
    double unit;                        /* It is the unit of nearest_sums. */
};

/* Returns so many zeros for frame_search_count, or NULL if memory is short. */
static inline int64_t *zeroed_sums(const struct neighbours_frame *frame, size_t length,
                                   struct fault *fault) {
    struct storage *sums = &frame->workspace->sums;
    return storage_reserve(sums, length * sizeof(int64_t) + CACHE_LINE, fault)
               ? memset(sums->data, 0, length * sizeof(int64_t))
               : NULL;
}
