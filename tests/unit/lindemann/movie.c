#include "tests/unit/lindemann/movie.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *new_positions(size_t atoms, size_t frames) {
    static void *kept[256];
    static size_t count;
    ck_assert_uint_lt(count, sizeof kept / sizeof *kept);
    kept[count] = calloc(atoms * frames, sizeof(double[3]));
    ck_assert_ptr_nonnull(kept[count]);
    return kept[count++];
}

struct movie movie_of_crystal(size_t atoms, size_t frames, double amplitude, uint64_t seed) {
    struct movie movie = {atoms, frames, new_positions(atoms, frames)};
    struct random random = {seed};
    size_t side = (size_t)ceil(cbrt((double)atoms) - 1e-9);
    for (size_t k = 0; k < atoms * frames; k++) {
        size_t atom = k % atoms, site[3] = {atom % side, atom / side % side, atom / side / side};
        for (int c = 0; c < 3; c++) {
            movie.positions[k][c] = 2.5 * (double)site[c] + amplitude * random_normal(&random);
        }
    }
    return movie;
}

void movie_diffuse(struct movie *movie, size_t from, size_t to, double step, uint64_t seed) {
    struct random random = {seed};
    for (size_t k = 0; k < 3 * movie->atoms; k++) {
        double walked = 0;
        for (size_t frame = from; frame < movie->frames; frame++) {
            walked += frame < to ? step * random_normal(&random) : 0;
            movie_at(movie, frame, k / 3)[k % 3] += walked;
        }
    }
}

void movie_shift(struct movie *movie, double x, double y, double z) {
    for (size_t k = 0; k < movie->atoms * movie->frames; k++) {
        movie->positions[k][0] += x;
        movie->positions[k][1] += y;
        movie->positions[k][2] += z;
    }
}

void movie_cell_vector(const struct movie *movie, size_t frame, int axis, double vector[3]) {
    for (int c = 0; c < 3; c++) {
        vector[c] = movie->cell[axis][c] * (1 + movie->growth * (double)frame);
    }
}

struct movie movie_wrapped(const struct movie *movie) {
    struct movie wrapped = *movie;
    wrapped.positions = new_positions(movie->atoms, movie->frames);
    for (size_t k = 0; k < movie->atoms * movie->frames; k++) {
        double *position = memcpy(wrapped.positions[k], movie->positions[k], sizeof(double[3]));
        double rest[3] = {position[0], position[1], position[2]};
        for (int axis = 2; axis >= 0; axis--) {
            double vector[3];
            movie_cell_vector(movie, k / movie->atoms, axis, vector);
            double fraction = rest[axis] / vector[axis];
            for (int c = 0; c < 3; c++) {
                rest[c] -= fraction * vector[c];
                position[c] -= floor(fraction) * vector[c];
            }
        }
    }
    return wrapped;
}

void movie_write(const struct movie *movie, const char *path) {
    FILE *file = fopen(path, "w");
    ck_assert_ptr_nonnull(file);
    for (size_t frame = 0; frame < movie->frames; frame++) {
        fprintf(file, "%zu\n", movie->atoms);
        for (int axis = 0; movie->cell[0][0] != 0 && axis < 3; axis++) {
            double v[3];
            movie_cell_vector(movie, frame, axis, v);
            fprintf(file, "%s%.17g %.17g %.17g%s", axis ? " " : "Lattice=\"", v[0], v[1], v[2],
                    axis == 2 ? "\"" : "");
        }
        fputc('\n', file);
        for (size_t atom = 0; atom < movie->atoms; atom++) {
            const double *p = movie_at(movie, frame, atom);
            fprintf(file, "%s %.17g %.17g %.17g\n", atom % 3 == 2 ? "Zn" : "Cu", p[0], p[1], p[2]);
        }
    }
    ck_assert_int_eq(fclose(file), 0);
}
