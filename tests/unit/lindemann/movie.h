/* Made-up trajectories for the Lindemann tests. They live until the test ends. */
#pragma once

#include "tests/support/analyse.h"
#include "tests/support/suite.h"

struct movie {
    size_t atoms, frames;
    double (*positions)[3]; /* [frame][atom] */
    double cell[3][3];      /* zero for none */
    double growth;          /* of the cell, from one frame to the next, as a share */
};

static inline double *movie_at(const struct movie *movie, size_t frame, size_t atom) {
    return movie->positions[frame * movie->atoms + atom];
}

/* Atoms that shake by `amplitude` about the sites of a cubic grid of spacing 2.5. */
struct movie movie_of_crystal(size_t atoms, size_t frames, double amplitude, uint64_t seed);

/* Adds a random walk of each atom, with steps of this size, in frames `from` to before `to`. */
void movie_diffuse(struct movie *movie, size_t from, size_t to, double step, uint64_t seed);

void movie_shift(struct movie *movie, double x, double y, double z);
void movie_cell_vector(const struct movie *movie, size_t frame, int axis, double vector[3]);

/* A copy with every atom put back into the cell, which must be lower triangular. */
struct movie movie_wrapped(const struct movie *movie);

/* As extended XYZ in full precision. Every third atom is Zn, and the others are Cu. */
void movie_write(const struct movie *movie, const char *path);

/* The loop of a test that runs on every instruction set skips those that the CPU lacks. */
#define SKIP_UNLESS_SUPPORTED(set)                                                                 \
    if (!instructions_supported((enum instruction_set)(set))) {                                    \
        return;                                                                                    \
    }
