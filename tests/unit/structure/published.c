/* The structure analysis against numbers from elsewhere: those of perfect lattices, and freud's. */
#include "tests/support/analyse.h"
#include "tests/unit/structure/specimens.h"

#include <stdio.h>
#include <stdlib.h>

static struct scene scene;

/* The values of q4 and q6 are the well-known ones of Steinhardt, Nelson and Ronchetti, to six
 * places. The four bonds of diamond have those of bcc's first eight, by symmetry. */
static const struct {
    enum crystal_lattice lattice;
    double cutoff, q4, q6;
    const char *kind;
} PERFECT[] = {{FCC, 1.2, 0.190941, 0.574524, "fcc"},
               {HCP, 1.2, 0.097222, 0.484762, "hcp"},
               {BCC, 1.4, 0.036370, 0.510688, "bcc"},
               {BCC, 1.1, 0.509175, 0.628539, "bcc"},
               {SIMPLE_CUBIC, 1.2, 0.763763, 0.353553, "other"},
               {DIAMOND, 1.2, 0.509175, 0.628539, "other"}};

static void assert_perfect(int which, int kernel) {
    scene_write(&scene, "a.xyz");
    json_t *result = analyse("structure", (struct trial){2, some_instructions(kernel)},
                             "path=a.xyz&per_atom=true&cutoff=%g", PERFECT[which].cutoff);
    ck_assert_double_eq(number_at(result, PERFECT[which].kind), 1);
    ck_assert_double_eq(number_at(result, "solid"), 1);
    ck_assert_double_eq(number_at(result, "largest_solid"), (double)scene.atoms);
    ck_assert_uint_eq(length_at(result, "warnings"), 0);
    for (size_t atom = 0; atom < scene.atoms; atom++) {
        ck_assert_double_eq_tol(item_of(json_at(result, "per_atom/q4"), atom), PERFECT[which].q4,
                                1e-6);
        ck_assert_double_eq_tol(item_of(json_at(result, "per_atom/q6"), atom), PERFECT[which].q6,
                                1e-6);
    }
}

START_TEST(perfect_lattices_have_their_values_in_any_cell_and_place) {
    static const int cells[][3] = {{1, 1, 1}, {1, 2, 7}, {5, 4, 5}};
    struct random random = {(uint64_t)_i};
    for (int size = 0; size < 3; size++) {
        make_crystal(&scene, PERFECT[_i].lattice, cells[size][0], cells[size][1], cells[size][2]);
        assert_perfect(_i, size);
        turn(&scene, &random);
        assert_perfect(_i, size + 1);
        for (int c = 0; c < 3; c++) {
            scene.cell.vector[2][c] += 3 * scene.cell.vector[0][c] - scene.cell.vector[1][c];
        }
        assert_perfect(_i, size + 2);
        for (size_t atom = 0; atom < scene.atoms; atom++) {
            scene.position[0][atom] += 3e6;
            scene.position[2][atom] -= 1e6;
        }
        assert_perfect(_i, size);
    }
}

/* A larger icosahedron has hcp atoms on its twin planes, and five-fold axes that are neither. */
START_TEST(an_icosahedron_has_one_icosahedral_atom) {
    static const double atoms[] = {13, 55, 147, 309}, hcp[] = {0, 0, 30, 90}, fcc[] = {0, 0, 0, 20};
    struct random random = {1};
    make_icosahedron(&scene, _i + 1);
    turn(&scene, &random);
    scene_write(&scene, "a.xyz");
    json_t *result = analyse("structure", (struct trial){0}, "path=a.xyz&per_atom=true&cutoff=1.2");
    ck_assert_double_eq(number_at(result, "atoms"), atoms[_i]);
    ck_assert_int_eq(integer_at(result, "per_atom/kind/0"), 4);
    ck_assert_double_eq_tol(number_at(result, "per_atom/q4/0"), 0, 1e-12);
    ck_assert_double_eq_tol(number_at(result, "per_atom/q6/0"), 0.663325, 1e-6);
    ck_assert_double_eq(number_at(result, "ico"), 1 / atoms[_i]);
    ck_assert_double_eq(number_at(result, "hcp"), hcp[_i] / atoms[_i]);
    ck_assert_double_eq(number_at(result, "fcc"), fcc[_i] / atoms[_i]);
}

/* A plane is hcp where those on its two sides have the same letter. */
START_TEST(a_stacking_fault_is_two_planes_of_hcp) {
    static const char planes[] = "ABCABABCABC";
    make_stack(&scene, planes, 4);
    scene_write(&scene, "a.xyz");
    json_t *result = analyse("structure", (struct trial){0}, "path=a.xyz&per_atom=true");
    for (size_t atom = 0; atom < scene.atoms; atom++) {
        ck_assert_double_eq(item_of(json_at(result, "per_atom/kind"), atom),
                            atom / 16 == 4 || atom / 16 == 5 ? 2 : 1);
    }
}

/* tests/data/make_freud.py wrote the file, with freud's q4 and q6 as the last two columns. freud
 * works in single precision. */
START_TEST(q4_and_q6_are_freuds) {
    const char *path = SOURCE_ROOT "/tests/data/freud.extxyz";
    json_t *result = analyse("structure", (struct trial){2, some_instructions(_i)},
                             "path=%s&cutoff=3.1&per_atom_per_frame=true", path);
    const json_t *q4 = json_at(result, "per_atom_per_frame/q4"),
                 *q6 = json_at(result, "per_atom_per_frame/q6");
    char *text = read_whole(path, NULL), *rest = text;
    size_t atoms = (size_t)integer_at(result, "atoms");
    ck_assert_int_eq(integer_at(result, "frames"), 2);
    for (size_t frame = 0; frame < 2; frame++) {
        strsep(&rest, "\n");
        strsep(&rest, "\n");
        for (size_t atom = 0; atom < atoms; atom++) {
            char *line = strchr(strsep(&rest, "\n"), ' ');
            double column[5];
            for (int c = 0; c < 5; c++) {
                column[c] = strtod(line, &line);
            }
            ck_assert_double_eq_tol(item_of(json_array_get(q4, frame), atom), column[3], 1e-5);
            ck_assert_double_eq_tol(item_of(json_array_get(q6, frame), atom), column[4], 1e-5);
        }
    }
    free(text);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, perfect_lattices_have_their_values_in_any_cell_and_place, 0,
                        sizeof PERFECT / sizeof *PERFECT);
    tcase_add_loop_test(tests, an_icosahedron_has_one_icosahedral_atom, 0, 4);
    tcase_add_test(tests, a_stacking_fault_is_two_planes_of_hcp);
    tcase_add_loop_test(tests, q4_and_q6_are_freuds, 0, INSTRUCTION_SETS);
}
