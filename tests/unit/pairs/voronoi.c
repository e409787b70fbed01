/* Voronoi cells against the lattices' closed forms, and against faces that are built one by one. */
#include "tests/support/analyse.h"
#include "tests/unit/structure/specimens.h"

#include <stdlib.h>

static struct scene scene;

static json_t *cells_of_scene(struct trial trial, const char *more) {
    scene_write(&scene, "a.xyz");
    return analyse("neighbours", trial, "path=a.xyz&voronoi=true&per_atom=true%s", more);
}

static void assert_fills_cell(const json_t *result, double tolerance) {
    double total = 0;
    for (size_t atom = 0; atom < scene.atoms; atom++) {
        total += item_of(json_at(result, "per_atom_volume"), atom);
    }
    ck_assert_double_eq_tol(total / cell_volume(&scene.cell), 1, tolerance);
}

static void step_of(const struct true_pair *pair, double step[3]) {
    const double shift[3] = {pair->shift[0], pair->shift[1], pair->shift[2]};
    for (int c = 0; c < 3; c++) {
        step[c] = scene.position[c][pair->to] - scene.position[c][pair->from] +
                  cell_component(&scene.cell, shift, c);
    }
}

struct polygon {
    size_t corners;
    double at[64][2];
};

/* Keeps the part where a x + b y <= limit. */
static struct polygon clipped(const struct polygon *polygon, double a, double b, double limit) {
    struct polygon kept = {0};
    for (size_t k = 0; k < polygon->corners; k++) {
        const double *p = polygon->at[k], *q = polygon->at[(k + 1) % polygon->corners];
        double over_p = a * p[0] + b * p[1] - limit, over_q = a * q[0] + b * q[1] - limit;
        if (over_p <= 0) {
            memcpy(kept.at[kept.corners++], p, sizeof *kept.at);
        }
        if ((over_p <= 0) != (over_q <= 0)) {
            kept.at[kept.corners][0] = p[0] + (q[0] - p[0]) * over_p / (over_p - over_q);
            kept.at[kept.corners++][1] = p[1] + (q[1] - p[1]) * over_p / (over_p - over_q);
        }
    }
    return kept;
}

/* By the definition: the part of one bisecting plane that lies within all the atom's others. */
static double face_area(const struct true_pair *pairs, size_t count, size_t own) {
    double n[3], other[3], length = pairs[own].distance, area = 0;
    step_of(&pairs[own], n);
    double flat = sqrt(pow(n[1] + n[2] / 2, 2) + 1.25 * n[0] * n[0]);
    /* The first direction is n x (0, -1/2, 1), to which no bond here is parallel. */
    double u[3] = {(n[1] + n[2] / 2) / flat, -n[0] / flat, -n[0] / 2 / flat}, v[3];
    for (int c = 0; c < 3; c++) {
        v[c] = (n[(c + 1) % 3] * u[(c + 2) % 3] - n[(c + 2) % 3] * u[(c + 1) % 3]) / length;
    }
    struct polygon face = {4, {{-1e3, -1e3}, {1e3, -1e3}, {1e3, 1e3}, {-1e3, 1e3}}};
    for (size_t p = 0; p < count && face.corners > 0; p++) {
        step_of(&pairs[p], other);
        face = p == own ? face
                        : clipped(&face, dot3(other, u), dot3(other, v),
                                  (dot3(other, other) - dot3(other, n)) / 2);
    }
    for (size_t k = 0; k < face.corners; k++) {
        const double *p = face.at[k], *q = face.at[(k + 1) % face.corners];
        area += (p[0] * q[1] - p[1] * q[0]) / 2;
    }
    return area;
}

static int compare_by_distance(const void *a, const void *b) {
    const struct true_pair *p = a, *q = b;
    return p->from != q->from          ? p->from - q->from
           : p->distance < q->distance ? -1
                                       : p->distance > q->distance;
}

struct true_cells {
    struct true_pair *pairs;
    size_t count;
    double *areas, surface[MAX_SCENE_ATOMS], volume[MAX_SCENE_ATOMS];
};

static void build_cells(struct true_cells *cells, double reach) {
    *cells = (struct true_cells){0};
    struct true_pair *pairs = cells->pairs = scene_pairs(&scene, reach, &cells->count);
    qsort(pairs, cells->count, sizeof *pairs, compare_by_distance);
    cells->areas = calloc(cells->count, sizeof *cells->areas);
    for (size_t first = 0, end = 0; first < cells->count; first = end) {
        while (end < cells->count && pairs[end].from == pairs[first].from) {
            end++;
        }
        for (size_t p = first; p < end; p++) {
            cells->areas[p] = face_area(pairs + first, end - first, p - first);
            cells->surface[pairs[p].from] += cells->areas[p];
            cells->volume[pairs[p].from] += cells->areas[p] * pairs[p].distance / 6;
        }
    }
}

static void assert_listed(const json_t *result, struct true_pair *listed, size_t count) {
    const json_t *rows = json_at(result, "pairs");
    qsort(listed, count, sizeof *listed, compare_true_pairs);
    ck_assert_uint_eq(json_array_size(rows), count);
    for (size_t p = 0; p < count; p++) {
        ck_assert(is_row_of(json_array_get(rows, p), &listed[p]));
    }
}

/* From one atom in a skewed cell up to a frame in tiles. Odd turns leave half of the cell empty. */
START_TEST(random_cells_have_the_faces_of_the_definition) {
    static const size_t atoms[] = {1, 2, 3, 7, 30, 60, 600, 200};
    static struct true_cells cells;
    struct random random = {(uint64_t)_i};
    double min_face = _i % 3 ? 0.02 : 1e-9, counts[MAX_SCENE_ATOMS] = {0}, around = 0, centres = 0;
    scene_gas(&scene, &random, atoms[_i], (double[]){9, 0.5, 0, 4, 8, 1, -2, 3, 10});
    scene.cell.vector[2][2] *= 1 + _i % 2;
    ck_assert(cell_prepare(&scene.cell));
    build_cells(&cells, _i == 6 ? 4.5 : _i == 7 ? 15 : 26);
    json_t *result =
        cells_of_scene((struct trial){2, some_instructions(_i)},
                       _i % 3 ? "&pairs=true&min_face=0.02" : "&pairs=true&min_face=1e-9");
    size_t listed = 0;
    for (size_t p = 0; p < cells.count; p++) {
        struct true_pair pair = cells.pairs[p];
        bool counts_it = cells.areas[p] > min_face * cells.surface[pair.from];
        counts[pair.from] += counts_it;
        around += counts_it && scene.type[pair.from] == scene.type[0] &&
                  scene.type[pair.to] == scene.type[0];
        if ((counts_it || cells.areas[p] > min_face * cells.surface[pair.to]) &&
            compare_true_pairs(&pair, &(struct true_pair){pair.from, pair.from}) > 0) {
            cells.pairs[listed++] = pair;
        }
    }
    for (size_t atom = 0; atom < scene.atoms; atom++) {
        ck_assert_double_eq(item_of(json_at(result, "per_atom"), atom), counts[atom]);
        ck_assert_double_eq_tol(item_of(json_at(result, "per_atom_volume"), atom),
                                cells.volume[atom], 1e-8);
        centres += scene.type[atom] == scene.type[0];
    }
    const char *name = SCENE_TYPE_NAMES[scene.type[0]];
    ck_assert_double_eq(number_at(json_at(json_at(result, "by_type"), name), name),
                        around / centres);
    assert_listed(result, cells.pairs, listed);
    free(cells.pairs);
    free(cells.areas);
}

START_TEST(perfect_lattices_have_their_polyhedra) {
    static const int faces[LATTICES] = {
        [FCC] = 12, [HCP] = 12, [BCC] = 14, [SIMPLE_CUBIC] = 6, [DIAMOND] = 16};
    struct random random = {(uint64_t)_i};
    for (int turned = 0; turned < 6; turned++) {
        int side = (int[]){1, 2, 7}[turned / 2];
        make_crystal(&scene, (enum crystal_lattice)_i, side, side, side);
        if (turned % 2) {
            turn(&scene, &random);
        }
        json_t *result = cells_of_scene((struct trial){0}, "");
        ck_assert(integer_at(result, "min") == faces[_i] && integer_at(result, "max") == faces[_i]);
        ck_assert_double_eq_tol(number_at(result, "per_atom_volume/0"),
                                cell_volume(&scene.cell) / (double)scene.atoms, 1e-12);
    }
}

/* Noise near the size of rounding is what makes cuts contradict each other. */
START_TEST(nearly_perfect_lattices_still_fill_the_cell) {
    struct random random = {(uint64_t)_i};
    for (int digits = 5; digits <= 16; digits++) {
        make_crystal(&scene, _i ? SIMPLE_CUBIC : FCC, 5, 5, 5);
        turn(&scene, &random);
        shake(&scene, &random, pow(10, -digits));
        json_t *all = cells_of_scene((struct trial){0}, "");
        assert_fills_cell(all, 1e-12);
        ck_assert(number_at(all, "mean") < (_i ? 6.2 : 12.3) || digits < 8 ||
                  has_warning(all, "tiny_faces"));
        json_t *large = cells_of_scene((struct trial){0}, "&min_face=0.01");
        ck_assert(integer_at(large, "min") == (_i ? 6 : 12) &&
                  integer_at(large, "max") == (_i ? 6 : 12));
        ck_assert(!has_warning(large, "tiny_faces"));
    }
}

/* Droplets in huge cells, strays, flat frames and atoms far outside, by every way of searching. */
START_TEST(awkward_frames_fill_their_cell_with_the_same_bits) {
    static const char *const others[] = {"&algorithm=half_brute_force&schedule=static",
                                         "&cell_width=2&schedule=balanced", "&algorithm=cell_list"};
    struct random random = {5};
    for (int turn = 0; turn < 120; turn++) {
        scene_random(&scene, &random);
        json_t *result = cells_of_scene((struct trial){0}, "");
        if (scene.cell.periodic == AXES_ALL) {
            assert_fills_cell(result, 1e-6);
        }
        assert_same_result(result, cells_of_scene((struct trial){3, some_instructions(turn / 3)},
                                                  others[turn % 3]));
    }
}

/* A block of 4 x 4 x 4 atoms has 0, 1, 2 or 3 open axes. */
START_TEST(a_wall_is_no_neighbour_and_leaves_no_volume) {
    make_crystal(&scene, SIMPLE_CUBIC, 4, 4, 4);
    scene.cell.periodic = AXES_ALL >> _i;
    json_t *result = cells_of_scene((struct trial){0}, "&pairs=true");
    double total = 0;
    for (size_t atom = 0; atom < scene.atoms; atom++) {
        int walls = 0;
        for (int c = 3 - _i; c < 3; c++) {
            walls += lround(scene.position[c][atom]) % 3 == 0;
        }
        const json_t *volume = json_array_get(json_at(result, "per_atom_volume"), atom);
        ck_assert_double_eq(item_of(json_at(result, "per_atom"), atom), 6 - walls);
        ck_assert(walls ? json_is_null(volume) : fabs(json_number_value(volume) - 1) < 1e-12);
        total += 6 - walls;
    }
    ck_assert_double_eq((double)length_at(result, "pairs"), total / 2);
}

/* The cell of a cage's centre has more vertices than the arrays begin with. */
START_TEST(an_atom_in_a_cage_has_all_of_it_for_neighbours) {
    make_icosahedron(&scene, 0);
    ck_assert_int_eq(integer_at(cells_of_scene((struct trial){0}, ""), "max"), 0);
    for (int k = 0; k < 600; k++) {
        double z = (k + 0.5) / 300 - 1, ring = 2 * sqrt(1 - z * z),
               angle = k * M_PI * (3 - sqrt(5));
        add_atom(&scene, ring * cos(angle), ring * sin(angle), 2 * z);
    }
    json_t *result = cells_of_scene((struct trial){0}, "");
    ck_assert_double_eq(number_at(result, "per_atom/0"), 600);
    ck_assert_double_eq_tol(number_at(result, "per_atom_volume/0"), 4 * M_PI / 3, 0.03);
}

/* One copy lies a cell away, as in a file that has an atom on both faces. */
START_TEST(the_first_of_coincident_atoms_takes_the_cell) {
    struct random random = {6};
    scene_gas(&scene, &random, 50, (double[]){8, 0, 0, 0, 8, 0, 0, 0, 8});
    json_t *plain = cells_of_scene((struct trial){0}, "");
    for (int copy = 0; copy < (_i ? 200 : 2); copy++) {
        add_atom(&scene, scene.position[0][3] + (copy ? 0 : 8), scene.position[1][3],
                 scene.position[2][3]);
    }
    json_t *result = cells_of_scene((struct trial){0}, "");
    ck_assert(has_warning(result, "coincident_atoms") && !has_warning(plain, "coincident_atoms"));
    for (size_t atom = 0; atom < scene.atoms; atom++) {
        ck_assert_double_eq(item_of(json_at(result, "per_atom"), atom),
                            item_of(json_at(plain, "per_atom"), atom));
    }
    assert_fills_cell(result, 1e-12);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, random_cells_have_the_faces_of_the_definition, 0, 8);
    tcase_add_loop_test(tests, perfect_lattices_have_their_polyhedra, 0, LATTICES);
    tcase_add_loop_test(tests, nearly_perfect_lattices_still_fill_the_cell, 0, 2);
    tcase_add_test(tests, awkward_frames_fill_their_cell_with_the_same_bits);
    tcase_add_loop_test(tests, a_wall_is_no_neighbour_and_leaves_no_volume, 0, 4);
    tcase_add_test(tests, an_atom_in_a_cage_has_all_of_it_for_neighbours);
    tcase_add_loop_test(tests, the_first_of_coincident_atoms_takes_the_cell, 0, 2);
}
