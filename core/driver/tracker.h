/* Gives positions that can be compared from one frame to the next. It unwraps them where the
 * boundary asks for that, copies them where it does not, and warns where they do not suit it.
 *
 * Positions are written as [frame][axis][atom], with each axis padded to tracker_stride atoms. */
#pragma once

#include "core/base/common.h"
#include "core/base/team.h"
#include "core/base/warnings.h"
#include "core/driver/boundary.h"
#include "core/geometry/unwrap.h"

enum { TRACKER_PADDING = 16 };

static inline size_t tracker_stride(size_t atoms) {
    return round_up(atoms, TRACKER_PADDING);
}

/* The caller sets the first five fields. One that is all zeros can be freed. */
struct tracker {
    struct boundary_rule rule;
    size_t atoms;
    struct team *team;
    struct warnings *warnings;
    enum instruction_set instructions;

    bool has_begun;
    bool counts_from_zero;      /* The first frame is not made whole, since others lead up to it. */
    struct unwrapper unwrapper; /* It is empty unless the rule unwraps. */
    struct cell last_cell;      /* The unwrapper counts in its vectors. They are 0 if unknown. */
    struct flip flips;          /* These are all the flips since the tracker began. */

    /* The ends of the run are kept, to notice jumps and to check where two parts meet. Each is NULL
     * where the rule has no use for it. */
    double *first, *last;
    struct cell first_cell;
};

uint64_t tracker_memory(const struct boundary_rule *rule, size_t atoms);
bool tracker_allocate(struct tracker *tracker, struct fault *fault);
void tracker_free(struct tracker *tracker);

/* Moves on through frames that have the tracker's atoms, and writes their positions to `into`. */
bool tracker_advance(struct tracker *tracker, const struct frame *frames, size_t count,
                     double *into, struct fault *fault);

void tracker_save(const struct tracker *tracker, struct archive *archive);
bool tracker_load(struct tracker *tracker, struct archive *archive, struct fault *fault);

/* Whether a later part has all atoms in the images to which this tracker would follow them, but
 * for a shift of them all. */
bool tracker_agrees_with(struct tracker *tracker, const struct tracker *later);

/* For parts that were run apart: fails where they put an atom in different images, since its
 * distances would differ by a cell. It spoils the tracker's state, so tracker_join must follow. */
bool tracker_check_join(struct tracker *tracker, struct tracker *later,
                        const struct atom_list *atom_list, struct fault *fault);

/* Goes on from the end of a later part, which can then only be freed. */
void tracker_join(struct tracker *tracker, struct tracker *later);
