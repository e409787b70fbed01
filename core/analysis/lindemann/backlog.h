/* The frames that wait to be folded, placed as the boundary asks, and what placing the next frame
 * needs to know of the last. It warns where the boundary does not suit the coordinates. */
#pragma once

#include "core/analysis/lindemann/layout.h"
#include "core/geometry/unwrap.h"

/* Zero can be freed. */
struct backlog {
    const struct layout *layout;
    const struct analysis_context *context;
    bool has_begun;
    bool counts_from_zero; /* the first frame is not made whole */
    size_t count;
    double *positions; /* [frame][axis][stride] */

    /* For the nearest image, one for each frame. */
    double (*cell_vectors)[3][3];
    struct lattice *lattices;

    /* Unless only nearest images matter: the ends of the run, as [axis][stride]. */
    struct unwrapper unwrapper; /* where atoms are followed */
    double *last;               /* where they are not */
    double *first;
    struct cell first_cell;
};

uint64_t backlog_memory(const struct layout *layout);
bool backlog_init(struct backlog *backlog, const struct layout *layout,
                  const struct analysis_context *context, struct fault *fault);
void backlog_free(struct backlog *backlog);

/* The frames have the layout's atoms, and there is room for them. */
bool backlog_add(struct backlog *backlog, const struct frame *frames, size_t count,
                 struct fault *fault);

/* Removes the earliest frames. */
void backlog_drop(struct backlog *backlog, size_t count);

/* Forgets all frames, for another pass. */
void backlog_rewind(struct backlog *backlog);

static inline struct wide_frames backlog_frames(const struct backlog *backlog, size_t first,
                                                size_t count) {
    size_t stride = backlog->layout->stride;
    return (struct wide_frames){backlog->positions + 3 * first * stride, stride, count,
                                backlog->lattices ? backlog->lattices + first : NULL};
}

void backlog_save(const struct backlog *backlog, struct archive *archive);
bool backlog_load(struct backlog *backlog, size_t most_frames, struct archive *archive,
                  struct fault *fault);

/* As unwrapper_find_astray, for the first frame of a later part. */
size_t backlog_find_astray(const struct backlog *backlog, const struct backlog *later);

/* Goes on as the backlog of a later part, which gets what is left of this one. Fails where the
 * parts put an atom in different images, since its distances would then differ by a cell. */
bool backlog_join(struct backlog *backlog, struct backlog *later, const struct atom_list *atom_list,
                  struct fault *fault);
