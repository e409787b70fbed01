/* Follows atoms across the faces of a periodic cell, by counting the images that they move to.
 * Positions are three arrays, x, y and z, and cells are prepared. */
#pragma once

#include "core/geometry/flip.h"
#include "core/kernels/instructions.h"

/* It is safe to free a zeroed struct. */
struct unwrapper {
    size_t atoms;
    /* Both are indexed [axis][atom] and share one block. They hold the last frame's fractional
     * coordinates as written, and the image counts. */
    double *fractions, *images;
};

enum { UNWRAPPER_NUMBERS_PER_ATOM = 6 };

bool unwrapper_init(struct unwrapper *unwrapper, size_t atoms, struct fault *fault);
void unwrapper_free(struct unwrapper *unwrapper);

void unwrapper_copy(struct unwrapper *to, size_t to_atom, const struct unwrapper *from,
                    size_t from_atom, size_t atoms);

/* Starts from these positions, with every image count at zero. */
void unwrapper_reset(struct unwrapper *unwrapper, const struct cell *cell,
                     double *const positions[3]);

/* Joins a particle or slab that lies across a face of the cell. Call it right after a reset. */
void unwrapper_make_whole(struct unwrapper *unwrapper, const struct cell *cell);

/* Returns whether the atoms have a clear vacuum around them, and making their last frame whole
 * would give their present image counts, apart from a common shift. */
bool unwrapper_is_one_piece(const struct unwrapper *unwrapper);

/* Checks a frame that another unwrapper has unwrapped. Returns the first atom whose image, relative
 * to atom 0, differs from what a step to that frame would give, or 0 if there is none. */
size_t unwrapper_find_astray(const struct unwrapper *unwrapper, const struct cell *cell,
                             double *const positions[3]);

/* Call this before a step or a check, where the cell has flipped since the last frame. */
void unwrapper_flip(struct unwrapper *unwrapper, const struct flip *flip);

/* Moves on to the next frame, and writes the atoms' `unwrapped` positions. Returns the largest step
 * that remains after unwrapping, as a share of the cell, which is at most a half. */
double unwrapper_step(struct unwrapper *unwrapper, enum instruction_set instructions,
                      const struct cell *cell, double *const positions[3],
                      double *const unwrapped[3]);
