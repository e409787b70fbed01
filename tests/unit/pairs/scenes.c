#include "tests/unit/pairs/scenes.h"

#include "core/base/memory.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

const char *const SCENE_TYPE_NAMES[SCENE_TYPES] = {"Ar", "Cu", "Zn"};

static void place_atom(struct scene *scene, size_t atom, const double fractions[3]) {
    for (int c = 0; c < 3; c++) {
        scene->position[c][atom] = 0;
        for (int k = 0; k < 3; k++) {
            scene->position[c][atom] += fractions[k] * scene->cell.vector[k][c];
        }
    }
}

void scene_gas(struct scene *scene, struct random *random, size_t atoms, const double vectors[9]) {
    scene->atoms = atoms;
    ck_assert(cell_from_numbers(&scene->cell, vectors, 9) && cell_prepare(&scene->cell));
    for (size_t atom = 0; atom < atoms; atom++) {
        double fractions[3];
        for (int k = 0; k < 3; k++) {
            fractions[k] = random_between(random, 0, 1);
        }
        place_atom(scene, atom, fractions);
        scene->type[atom] = (int)random_below(random, SCENE_TYPES);
    }
}

static void random_gas(struct scene *scene, struct random *random, size_t atoms) {
    double vectors[9], skew = random_below(random, 3) ? 2.5 : 0;
    for (int v = 0; v < 9; v++) {
        vectors[v] = v % 4 ? random_between(random, -skew, skew) : random_between(random, 6, 25);
    }
    scene_gas(scene, random, atoms, vectors);
    scene->cutoff = random_between(random, 0.5, atoms < 40 ? 30 : 6);
}

/* Spacings that are no binary fraction put the pairs within rounding of the cutoff, on both sides.
 */
static void random_lattice(struct scene *scene, struct random *random) {
    size_t side = 2 + random_below(random, 6);
    double spacing = random_below(random, 2) ? 1.5 : 1.1, edge = spacing * (double)side;
    scene_gas(scene, random, side * side * side, (double[]){edge, 0, 0, 0, edge, 0, 0, 0, edge});
    for (size_t atom = 0; atom < scene->atoms; atom++) {
        size_t rest = atom;
        for (int c = 0; c < 3; c++, rest /= side) {
            scene->position[c][atom] = spacing * (double)(rest % side);
        }
    }
    scene->cutoff = spacing * sqrt((double)(1 + random_below(random, 5)));
}

static void scatter_over_images(struct scene *scene, struct random *random) {
    for (size_t atom = 0; atom < scene->atoms; atom++) {
        for (int k = 0; k < 3; k++) {
            double turns = cell_is_periodic(&scene->cell, k) ? rint(3 * random_normal(random)) : 0;
            for (int c = 0; c < 3; c++) {
                scene->position[c][atom] += turns * scene->cell.vector[k][c];
            }
        }
    }
}

static void make_awkward(struct scene *scene, struct random *random) {
    double far = pow(10, random_between(random, 1.5, 8));
    switch (random_below(random, 8)) {
    case 0: /* a droplet in a huge cell */
        for (int v = 0; v < 9; v++) {
            scene->cell.vector[v / 3][v % 3] *= far;
        }
        break;
    case 1: /* strays */
        for (int c = 0; c < 3; c++) {
            scene->position[c][random_below(random, scene->atoms)] += far * random_normal(random);
            scene->position[c][0] -= far;
        }
        break;
    case 2: /* the same lattice, sheared */
        for (int c = 0; c < 3; c++) {
            scene->cell.vector[1][c] += 2 * scene->cell.vector[0][c];
        }
        break;
    case 3: /* flat */
        memset(scene->position[random_below(random, 3)], 0, sizeof scene->position[0]);
        break;
    case 4: /* far from the origin */
        for (size_t atom = 0; atom < scene->atoms; atom++) {
            scene->position[0][atom] += far;
            scene->position[2][atom] -= far;
        }
        break;
    default:
        break;
    }
}

void scene_random(struct scene *scene, struct random *random) {
    if (random_below(random, 4) == 0) {
        random_lattice(scene, random);
    } else {
        random_gas(scene, random, 1 + random_below(random, random_below(random, 2) ? 30 : 500));
    }
    scene->cell.periodic = random_below(random, 3) ? (int)random_below(random, 8) : AXES_ALL;
    make_awkward(scene, random);
    if (random_below(random, 3) == 0) {
        scatter_over_images(scene, random);
    }
    ck_assert(cell_prepare(&scene->cell));
}

struct frame scene_frame(struct scene *scene) {
    return (struct frame){.atoms = scene->atoms,
                          .position = {scene->position[0], scene->position[1], scene->position[2]},
                          .cell = scene->cell};
}

void scene_append(const struct scene *scene, const char *path) {
    FILE *file = fopen(path, "a");
    ck_assert_ptr_nonnull(file);
    fprintf(file, "%zu\nLattice=\"", scene->atoms);
    for (int v = 0; v < 9; v++) {
        fprintf(file, "%s%.17g", v ? " " : "", scene->cell.vector[v / 3][v % 3]);
    }
    int axes = scene->cell.periodic;
    fprintf(file, "\" pbc=\"%c %c %c\"\n", "FT"[axes & 1], "FT"[axes >> 1 & 1], "FT"[axes >> 2]);
    for (size_t atom = 0; atom < scene->atoms; atom++) {
        fprintf(file, "%s %.17g %.17g %.17g\n", SCENE_TYPE_NAMES[scene->type[atom]],
                scene->position[0][atom], scene->position[1][atom], scene->position[2][atom]);
    }
    ck_assert_int_eq(fclose(file), 0);
}

void scene_write(const struct scene *scene, const char *path) {
    remove(path);
    scene_append(scene, path);
}

static void add_images(const struct scene *scene, struct true_pair pair, double cutoff,
                       struct buffer *pairs) {
    const struct cell *cell = &scene->cell;
    double apart[3];
    int32_t first[3] = {0}, last[3] = {0}, *shift = pair.shift;
    for (int c = 0; c < 3; c++) {
        apart[c] = scene->position[c][pair.to] - scene->position[c][pair.from];
    }
    for (int k = 0; k < 3; k++) {
        if (cell_is_periodic(cell, k)) {
            double middle = -dot3(cell->reciprocal[k], apart);
            first[k] = (int32_t)ceil(middle - cutoff / cell_width(cell, k) - 0.01);
            last[k] = (int32_t)floor(middle + cutoff / cell_width(cell, k) + 0.01);
        }
    }
    for (shift[0] = first[0]; shift[0] <= last[0]; shift[0]++) {
        for (shift[1] = first[1]; shift[1] <= last[1]; shift[1]++) {
            for (shift[2] = first[2]; shift[2] <= last[2]; shift[2]++) {
                double step[3];
                for (int c = 0; c < 3; c++) {
                    step[c] =
                        apart[c] + (shift[0] * cell->vector[0][c] + shift[1] * cell->vector[1][c] +
                                    shift[2] * cell->vector[2][c]);
                }
                pair.distance = sqrt(dot3(step, step));
                bool itself = pair.from == pair.to && !(shift[0] | shift[1] | shift[2]);
                struct fault fault;
                if (pair.distance < cutoff && !itself &&
                    !buffer_append(pairs, &pair, sizeof pair, &fault)) {
                    ck_abort_msg("%s", fault.detail);
                }
            }
        }
    }
}

struct true_pair *scene_pairs(const struct scene *scene, double cutoff, size_t *count) {
    struct buffer pairs = {0};
    struct fault fault;
    ck_assert(buffer_reserve(&pairs, 1, &fault));
    for (int32_t from = 0; from < (int32_t)scene->atoms; from++) {
        for (int32_t to = 0; to < (int32_t)scene->atoms; to++) {
            add_images(scene, (struct true_pair){from, to}, cutoff, &pairs);
        }
    }
    *count = pairs.size / sizeof(struct true_pair);
    return (struct true_pair *)(void *)pairs.data;
}

int compare_true_pairs(const void *a, const void *b) {
    const struct true_pair *p = a, *q = b;
    const int32_t left[] = {p->from, p->to, p->shift[0], p->shift[1], p->shift[2]};
    const int32_t right[] = {q->from, q->to, q->shift[0], q->shift[1], q->shift[2]};
    int k = 0;
    while (k < 4 && left[k] == right[k]) {
        k++;
    }
    return (left[k] > right[k]) - (left[k] < right[k]);
}

enum instruction_set some_instructions(int turn) {
    return (enum instruction_set)(turn % ((int)instructions_best() + 1));
}

bool is_row_of(const json_t *row, const struct true_pair *pair) {
    const double expected[] = {0,
                               pair->from + 1,
                               pair->to + 1,
                               pair->shift[0],
                               pair->shift[1],
                               pair->shift[2],
                               pair->distance};
    bool same = true;
    for (size_t column = 0; column < 7; column++) {
        same &= item_of(row, column) == expected[column];
    }
    return same;
}
