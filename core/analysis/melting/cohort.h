/* The cohort is the atoms of the first frame, followed by their ids. Those that have never moved
 * are left out, those that are lost stop counting, and those that come later are ignored. */
#pragma once

#include "core/driver/analysis.h"

/* by_type is left out where the atoms have more names than this. */
enum { MAX_CURVE_SPECIES = 16 };

/* One that is all zeros can be freed. */
struct cohort {
    const struct analysis_context *context;
    struct atom_list list;
    struct species species;
    size_t species_count; /* It is 0 where there are too many. */

    size_t still; /* So many atoms have not moved yet. */
    bool *has_moved;
    struct frame first; /* It holds only the positions. */

    /* These hold for the frame that was last taken. */
    double *position[3]; /* In the cohort's order, with NaN for an atom that is lost. */
    const struct cell *cell;
    int64_t index;
    size_t present;

    struct frame aligned, moving;
    uint32_t *member; /* The place in the cohort of each atom of `moving`. */
};

enum {
    COHORT_BYTES_PER_ATOM =
        3 * FRAME_BYTES_PER_ATOM + ATOM_LIST_BYTES_PER_ATOM + 1 + sizeof(uint32_t)
};

bool cohort_init(struct cohort *cohort, const struct analysis_context *context,
                 const struct frame *first, struct fault *fault);
void cohort_free(struct cohort *cohort);

/* Finds the cohort's atoms in a frame, which it borrows. */
bool cohort_take(struct cohort *cohort, const struct frame *frame, struct fault *fault);

/* Goes back to the positions of the first frame, in the same cell. */
void cohort_take_first(struct cohort *cohort);

/* Gives the atoms that are present and have moved as a frame of their own, and fills in `member`.
 */
const struct frame *cohort_moving(struct cohort *cohort);

/* Returns 1 plus the atom's species, or 0 where they are not told apart. */
static inline size_t cohort_group(const struct cohort *cohort, size_t atom) {
    return cohort->species_count ? 1 + (size_t)cohort->species.of_type[cohort->list.type[atom]] : 0;
}

void cohort_save(const struct cohort *cohort, struct archive *archive);
bool cohort_load(struct cohort *cohort, const struct analysis_context *context,
                 const struct saved *saved, struct fault *fault);
