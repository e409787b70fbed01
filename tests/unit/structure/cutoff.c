/* The automatic cutoff falls between the first two shells, or says that it found none. */
#include "tests/support/analyse.h"
#include "tests/unit/structure/specimens.h"

static struct scene scene, part;

static json_t *analyse_scene(void) {
    scene_write(&scene, "a.xyz");
    return analyse("structure", (struct trial){0}, "path=a.xyz");
}

/* The limits are in units of the scene's own, which is tried as reduced, nm, angstrom and bohr. */
static void assert_cutoff(double low, double high) {
    static const double units[] = {1, 0.256, 2.56, 4.83};
    for (int u = 0; u < 4; u++) {
        enlarge(&scene, units[u]);
        json_t *result = analyse_scene();
        double cutoff = number_at(result, "parameters/cutoff") / units[u];
        ck_assert_msg(cutoff > low && cutoff < high && !has_warning(result, "no_clear_minimum"),
                      "the cutoff of %zu atoms is %g, with %zu warnings", scene.atoms, cutoff,
                      length_at(result, "warnings"));
        enlarge(&scene, 1 / units[u]);
    }
}

/* The first two shells of bcc count as one. */
static const double GAPS[LATTICES][2] = {[FCC] = {1, 1.414},
                                         [HCP] = {1, 1.414},
                                         [BCC] = {1.155, 1.633},
                                         [SIMPLE_CUBIC] = {1, 1.414},
                                         [DIAMOND] = {1, 1.633}};

/* A crystal melts when its atoms shake by about 0.08 along each axis. */
START_TEST(crystals_from_perfect_to_hot) {
    static const double widths[] = {0, 0.01, 0.04, 0.07};
    struct random random = {(uint64_t)_i};
    make_crystal(&scene, (enum crystal_lattice)_i, 1, 1, 1);
    assert_cutoff(GAPS[_i][0] + 0.1, GAPS[_i][1] - 0.1);
    for (int w = 0; w < 4; w++) {
        make_crystal(&scene, (enum crystal_lattice)_i, 5, 5, 5);
        shake(&scene, &random, widths[w]);
        assert_cutoff(GAPS[_i][0] + 0.1, GAPS[_i][1] - 0.1);
    }
}

START_TEST(liquids) {
    struct random random = {(uint64_t)_i};
    make_liquid(&scene, &random, _i % 2 ? 400 : 100);
    assert_cutoff(1.25, 1.6);
}

START_TEST(icosahedra_cold_hot_and_in_vapour) {
    struct random random = {(uint64_t)_i};
    make_icosahedron(&scene, _i + 1);
    assert_cutoff(1.15, _i ? 1.35 : 1.6);
    shake(&scene, &random, 0.05);
    assert_cutoff(1.15, _i ? 1.4 : 1.6);
    scene_gas(&part, &random, scene.atoms / 4, (double[]){50, 0, 0, 0, 50, 0, 0, 0, 50});
    add_part(&scene, &part, 0);
    scene.cell.periodic = AXES_ALL;
    assert_cutoff(1.15, _i ? 1.4 : 1.6);
}

START_TEST(a_dimer_is_bonded) {
    make_icosahedron(&scene, 0);
    add_atom(&scene, 0, 0.6, 0.8);
    scene.cell.periodic = _i ? AXES_ALL : AXES_NONE;
    assert_cutoff(1.1, 1.6);
    ck_assert_double_eq_tol(number_at(analyse_scene(), "q6"), 1, 1e-12);
}

/* Chance alone leaves dips in so few distances, and they must not pass for a minimum. */
START_TEST(an_ideal_gas_has_no_minimum) {
    static const size_t atoms[] = {30, 100, 700};
    struct random random = {(uint64_t)_i};
    int warned = 0;
    for (int gas = 0; gas < 20; gas++) {
        scene_gas(&scene, &random, atoms[_i], (double[]){20, 0, 0, 0, 20, 0, 0, 0, 20});
        warned += has_warning(analyse_scene(), "no_clear_minimum");
    }
    ck_assert_int_ge(warned, 19);
}

START_TEST(a_frame_with_no_distance_asks_for_a_cutoff) {
    make_icosahedron(&scene, 0);
    scene.atoms = 0;
    for (int atom = 0; atom < 3; atom++) {
        assert_problem(analyse_scene(), "too_few_atoms", atom ? "give cutoff" : "atom");
        add_atom(&scene, 1, 2, 3);
    }
}

START_TEST(the_first_frame_used_decides_for_good) {
    struct random random = {1};
    for (int frame = 0; frame < 4; frame++) {
        make_liquid(&scene, &random, 100);
        enlarge(&scene, 1 + 0.1 * frame);
        scene_append(&scene, "a.xyz");
    }
    const char *query = "path=a.xyz&per_frame=true";
    json_t *whole = analyse("structure", (struct trial){0}, "%s", query);
    double cutoff = number_at(whole, "parameters/cutoff");
    analyse("structure", (struct trial){.keep_as = "a"}, "%s&stop=2", query);
    json_t *later = analyse("structure", (struct trial){.keep_as = "b"}, "%s&start=2", query);
    ck_assert_double_gt(number_at(later, "parameters/cutoff"), 1.1 * cutoff);
    json_t *others[] = {
        analyse("structure", (struct trial){0}, "%s&cutoff=%g", query, cutoff),
        analyse("structure", (struct trial){3, instructions_best(), .interrupted = true}, "%s",
                query),
        analyse("structure", (struct trial){.continue_from = "a"}, "%s&start=2", query)};
    for (int k = 0; k < 3; k++) {
        assert_same_result(whole, others[k]);
        ck_assert_double_eq(number_at(others[k], "parameters/cutoff"), cutoff);
    }
    assert_problem(analyse("structure", (struct trial){.merge = {"a", "b"}}, "%s", query),
                   "impossible_request", "give each the same cutoff");
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, crystals_from_perfect_to_hot, 0, LATTICES);
    tcase_add_loop_test(tests, liquids, 0, 6);
    tcase_add_loop_test(tests, icosahedra_cold_hot_and_in_vapour, 0, 3);
    tcase_add_loop_test(tests, a_dimer_is_bonded, 0, 2);
    tcase_add_loop_test(tests, an_ideal_gas_has_no_minimum, 0, 3);
    tcase_add_test(tests, a_frame_with_no_distance_asks_for_a_cutoff);
    tcase_add_test(tests, the_first_frame_used_decides_for_good);
}
