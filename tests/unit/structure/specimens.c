#include "tests/unit/structure/specimens.h"

#include <math.h>

void add_atom(struct scene *scene, double x, double y, double z) {
    if (scene->atoms == MAX_SCENE_ATOMS) {
        ck_abort_msg("the scene is full");
    }
    scene->position[0][scene->atoms] = x;
    scene->position[1][scene->atoms] = y;
    scene->position[2][scene->atoms] = z;
    scene->type[scene->atoms++] = 0;
}

void add_part(struct scene *scene, const struct scene *part, double x) {
    for (size_t atom = 0; atom < part->atoms; atom++) {
        add_atom(scene, part->position[0][atom] + x, part->position[1][atom],
                 part->position[2][atom]);
    }
}

static void begin_scene(struct scene *scene, const double vectors[9]) {
    scene->atoms = 0;
    ck_assert(cell_from_numbers(&scene->cell, vectors, 9) && cell_prepare(&scene->cell));
}

static void add_at_fractions(struct scene *scene, double a, double b, double c) {
    double place[3];
    for (int k = 0; k < 3; k++) {
        place[k] = a * scene->cell.vector[0][k] + b * scene->cell.vector[1][k] +
                   c * scene->cell.vector[2][k];
    }
    add_atom(scene, place[0], place[1], place[2]);
}

void make_crystal(struct scene *scene, enum crystal_lattice lattice, int a, int b, int c) {
    const double f = sqrt(0.5), i = sqrt(1.0 / 3), d = 2 * i;
    const struct {
        double vectors[9], second_atom[3];
    } cells[] = {
        [FCC] = {{0, f, f, f, 0, f, f, f, 0}},
        [HCP] = {{1, 0, 0, 0.5, sqrt(0.75), 0, 0, 0, sqrt(8.0 / 3)}, {1.0 / 3, 1.0 / 3, 0.5}},
        [BCC] = {{-i, i, i, i, -i, i, i, i, -i}},
        [SIMPLE_CUBIC] = {{1, 0, 0, 0, 1, 0, 0, 0, 1}},
        [DIAMOND] = {{0, d, d, d, 0, d, d, d, 0}, {0.25, 0.25, 0.25}}};
    const double *second = cells[lattice].second_atom;
    double vectors[9];
    for (int v = 0; v < 9; v++) {
        vectors[v] = cells[lattice].vectors[v] * (v < 3 ? a : v < 6 ? b : c);
    }
    begin_scene(scene, vectors);
    for (int cell = 0; cell < a * b * c; cell++) {
        int u = cell % a, v = cell / a % b, w = cell / a / b;
        for (int atom = 0; atom <= (second[0] > 0); atom++) {
            add_at_fractions(scene, (u + atom * second[0]) / a, (v + atom * second[1]) / b,
                             (w + atom * second[2]) / c);
        }
    }
}

void make_stack(struct scene *scene, const char *planes, int side) {
    double count = (double)strlen(planes);
    begin_scene(scene, (double[]){side, 0, 0, 0.5 * side, sqrt(0.75) * side, 0, 0, 0,
                                  sqrt(2.0 / 3) * count});
    for (int plane = 0; planes[plane]; plane++) {
        double offset = (planes[plane] - 'A') / 3.0;
        for (int u = 0; u < side; u++) {
            for (int v = 0; v < side; v++) {
                add_at_fractions(scene, (u + offset) / side, (v + offset) / side, plane / count);
            }
        }
    }
}

static void add_unless_there(struct scene *scene, const double place[3]) {
    for (size_t atom = 0; atom < scene->atoms; atom++) {
        if (fabs(scene->position[0][atom] - place[0]) + fabs(scene->position[1][atom] - place[1]) +
                fabs(scene->position[2][atom] - place[2]) <
            0.01) {
            return;
        }
    }
    add_atom(scene, place[0], place[1], place[2]);
}

/* Fills the tetrahedron between the centre and the face that has these corners. */
static void fill_face(struct scene *scene, const double *a, const double *b, const double *c,
                      int shells) {
    for (int u = 0; u <= shells; u++) {
        for (int v = 0; u + v <= shells; v++) {
            for (int w = 0; u + v + w <= shells; w++) {
                add_unless_there(scene, (double[]){u * a[0] + v * b[0] + w * c[0],
                                                   u * a[1] + v * b[1] + w * c[1],
                                                   u * a[2] + v * b[2] + w * c[2]});
            }
        }
    }
}

void make_icosahedron(struct scene *scene, int shells) {
    const double golden = (1 + sqrt(5)) / 2, length = hypot(1, golden);
    double corner[12][3] = {{0}};
    for (int k = 0; k < 12; k++) {
        corner[k][k % 3] = (k / 3 % 2 ? 1 : -1) / length;
        corner[k][(k + 1) % 3] = (k / 6 ? golden : -golden) / length;
    }
    begin_scene(scene, (double[]){50, 0, 0, 0, 50, 0, 0, 0, 50});
    scene->cell.periodic = AXES_NONE;
    for (int k = 0; k < 12 * 12 * 12; k++) {
        const double *a = corner[k % 12], *b = corner[k / 12 % 12], *c = corner[k / 144];
        if (a < b && b < c && dot3(a, b) > 0 && dot3(b, c) > 0 && dot3(a, c) > 0) {
            fill_face(scene, a, b, c, shells);
        }
    }
}

/* Pushes the atom and each one that overlaps it apart, until they touch. */
static void push_apart(struct scene *scene, size_t atom, double side) {
    for (size_t other = 0; other < atom; other++) {
        double step[3];
        for (int c = 0; c < 3; c++) {
            step[c] = scene->position[c][atom] - scene->position[c][other];
            step[c] -= side * ((step[c] > side / 2) - (step[c] < -side / 2));
        }
        double square = dot3(step, step);
        for (int c = 0; square < 1 && c < 3; c++) {
            double push = step[c] * (1 / sqrt(square) - 1) / 2;
            scene->position[c][atom] += push;
            scene->position[c][other] -= push;
        }
    }
}

void make_liquid(struct scene *scene, struct random *random, size_t atoms) {
    double side = cbrt((double)atoms * M_PI / 6 / 0.45);
    scene_gas(scene, random, atoms, (double[]){side, 0, 0, 0, side, 0, 0, 0, side});
    memset(scene->type, 0, sizeof scene->type);
    for (size_t move = 0; move < 20 * atoms; move++) {
        push_apart(scene, move % atoms, side);
    }
    shake(scene, random, 0.04);
}

void shake(struct scene *scene, struct random *random, double width) {
    for (size_t k = 0; k < 3 * scene->atoms; k++) {
        scene->position[k % 3][k / 3] += width * random_normal(random);
    }
}

static void turn_in_plane(double *x, double *y, double angle) {
    double turned = *x * cos(angle) - *y * sin(angle);
    *y = *x * sin(angle) + *y * cos(angle);
    *x = turned;
}

void turn(struct scene *scene, struct random *random) {
    for (int x = 0, y = 1; x < 3; x++, y = (y + 1) % 3) {
        double angle = random_between(random, 0, 2 * M_PI);
        for (size_t atom = 0; atom < scene->atoms; atom++) {
            turn_in_plane(&scene->position[x][atom], &scene->position[y][atom], angle);
        }
        for (int k = 0; k < 3; k++) {
            turn_in_plane(&scene->cell.vector[k][x], &scene->cell.vector[k][y], angle);
        }
    }
    ck_assert(cell_prepare(&scene->cell));
}

void enlarge(struct scene *scene, double factor) {
    for (size_t k = 0; k < 3 * scene->atoms; k++) {
        scene->position[k % 3][k / 3] *= factor;
    }
    for (int v = 0; v < 9; v++) {
        scene->cell.vector[v / 3][v % 3] *= factor;
    }
    ck_assert(cell_prepare(&scene->cell));
}

void mix_types(struct scene *scene, struct random *random) {
    for (size_t atom = 0; atom < scene->atoms; atom++) {
        scene->type[atom] = (int)random_below(random, SCENE_TYPES);
    }
}
