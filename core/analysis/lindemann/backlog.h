/* The frames that wait to be folded into the pairs' moments. The driver writes their positions. */
#pragma once

#include "core/analysis/lindemann/layout.h"

/* One that is all zeros can be freed. */
struct backlog {
    const struct layout *layout;
    const struct analysis_context *context;
    size_t count;
    double *positions; /* They are laid out as [frame][axis][stride]. */

    /* Where distances go by the nearest image, each frame has one of these. */
    double (*cell_vectors)[3][3];
    struct lattice *lattices;
};

uint64_t backlog_memory(const struct layout *layout);
bool backlog_init(struct backlog *backlog, const struct layout *layout,
                  const struct analysis_context *context, struct fault *fault);
void backlog_free(struct backlog *backlog);

/* Returns where the positions of the next frames go. */
static inline double *backlog_end(const struct backlog *backlog) {
    return backlog->positions + 3 * backlog->count * backlog->layout->stride;
}

/* Takes the frames whose positions have been written there. */
void backlog_add(struct backlog *backlog, const struct frame *frames, size_t count);

/* Removes the earliest frames. */
void backlog_drop(struct backlog *backlog, size_t count);

static inline struct wide_frames backlog_frames(const struct backlog *backlog, size_t first,
                                                size_t count) {
    size_t stride = backlog->layout->stride;
    return (struct wide_frames){backlog->positions + 3 * first * stride, stride, count,
                                backlog->lattices ? backlog->lattices + first : NULL};
}

void backlog_save(const struct backlog *backlog, struct archive *archive);
bool backlog_load(struct backlog *backlog, size_t most_frames, struct archive *archive,
                  struct fault *fault);

/* An empty backlog takes over the frames of a later part, which gets the empty arrays. */
void backlog_take(struct backlog *backlog, struct backlog *later);
