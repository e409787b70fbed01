/* The frames that wait to be folded, placed as the boundary asks, and what placing the next frame
 * needs to know of the last. It warns where the boundary does not suit the coordinates. */
#pragma once

#include "core/analysis/lindemann/layout.h"
#include "core/geometry/unwrap.h"

/* Zero can be freed. */
struct stage {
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

uint64_t stage_memory(const struct layout *layout);
bool stage_init(struct stage *stage, const struct layout *layout,
                const struct analysis_context *context, struct fault *fault);
void stage_free(struct stage *stage);

/* The frames have the layout's atoms, and there is room for them. */
bool stage_add(struct stage *stage, const struct frame *frames, size_t count, struct fault *fault);

/* Removes the earliest frames. */
void stage_drop(struct stage *stage, size_t count);

/* Forgets all frames, for another pass. */
void stage_rewind(struct stage *stage);

static inline struct wide_frames stage_frames(const struct stage *stage, size_t first,
                                              size_t count) {
    size_t stride = stage->layout->stride;
    return (struct wide_frames){stage->positions + 3 * first * stride, stride, count,
                                stage->lattices ? stage->lattices + first : NULL};
}

void stage_save(const struct stage *stage, struct archive *archive);
bool stage_load(struct stage *stage, size_t most_frames, struct archive *archive,
                struct fault *fault);

/* As unwrapper_find_astray, for the first frame of a later part. */
size_t stage_find_astray(const struct stage *stage, const struct stage *later);

/* Goes on as the stage of a later part, which gets what is left of this one. Fails where the parts
 * put an atom in different images, since its distances would then differ by a cell. */
bool stage_join(struct stage *stage, struct stage *later, const struct roster *roster,
                struct fault *fault);
