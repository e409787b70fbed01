/* Follows atoms across the faces of a periodic cell, by counting the images that they move to.
 * Positions are three arrays, x, y and z, and cells are prepared. */
#pragma once

#include "core/geometry/cell.h"

/* Zero can be freed. */
struct unwrapper {
    size_t atoms;
    /* [axis][atom]: the fractional coordinates in the last frame as written, then the counts,
     * in one block. */
    double *fractions, *images;
};

enum { UNWRAPPER_NUMBERS_PER_ATOM = 6 };

bool unwrapper_init(struct unwrapper *unwrapper, size_t atoms, struct fault *fault);
void unwrapper_free(struct unwrapper *unwrapper);

void unwrapper_copy(struct unwrapper *to, size_t to_atom, const struct unwrapper *from,
                    size_t from_atom, size_t atoms);

/* Takes the atoms as they are, with no counts. */
void unwrapper_reset(struct unwrapper *unwrapper, const struct cell *cell,
                     double *const positions[3]);

/* After a reset: joins a particle or slab that lies across a face. */
void unwrapper_make_whole(struct unwrapper *unwrapper, const struct cell *cell);

/* Whether the atoms have a clear vacuum around them, and making their last frame whole would give
 * the counts that they have, but for a shift of them all. */
bool unwrapper_is_one_piece(const struct unwrapper *unwrapper);

/* For a frame that was unwrapped apart: the first atom that a step to it would leave in another
 * image than atom 0, or 0 if they all agree. */
size_t unwrapper_find_astray(const struct unwrapper *unwrapper, const struct cell *cell,
                             double *const positions[3]);

/* Moves the atoms on to the next frame, and gives their `unwrapped` positions. Returns the
 * largest step that is left, as a share of the cell: at most a half. */
double unwrapper_step(struct unwrapper *unwrapper, const struct cell *cell,
                      double *const positions[3], double *const unwrapped[3]);
