/* Frames that Python holds in arrays, as a source that a job can read any number of times. Python
 * lends one block of frames at a time, so a trajectory on disk is never in memory as a whole. */
#pragma once

#include "api/local/job.h"
#include "core/library/memory_frame.h"

/* Frames that follow each other and have the same atoms. _native.py has the same fields. */
struct frame_block {
    int64_t first, count, atoms;
    const double *positions;
    const double *cells; /* It may be NULL, as may the four after it. */
    const int64_t *ids;
    const int *types;
    const char *const *names; /* The texts outlive the block, and last as long as the source. */
    const struct frame_readings *readings;
    bool has_one_cell, unwrapped, energy_is_in_ev, axes_are_assumed;
};

/* Gives one of the block's frames, from 0. The result points to `given`, which is filled. */
struct memory_frame block_frame(const struct frame_block *block, int64_t place, trajd_frame *given);

/* Makes the block one that holds this frame. Any thread may call it, but one at a time. */
typedef bool block_fetcher(int64_t frame);

struct block_source {
    struct source source;
    const struct frame_block *block;
    block_fetcher *fetch;
    uint64_t *checksums; /* of the frames that have been read, and 0 for the others */
};

/* `block` has the first frame. The source must be closed after a failure too. */
bool block_source_open(struct block_source *blocks, int64_t frames, const struct frame_block *block,
                       block_fetcher *fetch, struct local_body *body, struct fault *fault);
void block_source_close(struct block_source *blocks);

extern const struct format block_format;
