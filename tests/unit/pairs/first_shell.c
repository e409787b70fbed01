/* The first peak and minimum of g(r), and the automatic cutoff of the other analyses. */
#include "tests/support/analyse.h"
#include "tests/unit/structure/specimens.h"

static struct scene scene;

static json_t *rdf_of_scene(const char *query) {
    scene_write(&scene, "a.xyz");
    return analyse("rdf", (struct trial){0}, "path=a.xyz&%s", query);
}

static bool is_null_at(const json_t *result, const char *path) {
    return json_is_null(json_at(result, path));
}

static void assert_shell(const json_t *curve, double peak, double tolerance, double atoms) {
    ck_assert_double_eq_tol(number_at(curve, "first_peak/r"), peak, tolerance);
    ck_assert_double_eq_tol(number_at(curve, "first_minimum/coordination"), atoms, 0.02 * atoms);
}

START_TEST(crystals_have_their_coordination_number) {
    static const double shells[LATTICES] = {
        [FCC] = 12, [HCP] = 12, [BCC] = 14, [SIMPLE_CUBIC] = 6, [DIAMOND] = 4};
    struct random random = {(uint64_t)_i};
    make_crystal(&scene, (enum crystal_lattice)_i, 1, 1, 1);
    assert_shell(rdf_of_scene("r_max=3&bins=100"), 1, 0.02, shells[_i]);
    assert_shell(rdf_of_scene("r_max=3&bins=100000"), 1, 2e-5, shells[_i]);
    make_crystal(&scene, (enum crystal_lattice)_i, 5, 5, 5);
    shake(&scene, &random, 0.04);
    json_t *result = rdf_of_scene("r_max=4");
    assert_shell(result, 1, 0.06, shells[_i]);
    ck_assert(!has_warning(result, "no_clear_minimum"));
}

/* Hard spheres have their peak at contact. */
START_TEST(the_coordination_is_that_of_neighbours_at_the_minimum) {
    struct random random = {3};
    for (int frame = 0; frame < 4; frame++) {
        make_liquid(&scene, &random, 400);
        scene_append(&scene, "a.xyz");
    }
    json_t *result = analyse("rdf", (struct trial){0}, "path=a.xyz&bins=100");
    double minimum = number_at(result, "first_minimum/r"), highest = 0;
    for (size_t bin = 0; bin < 100; bin++) {
        highest = fmax(highest, item_of(json_at(result, "g"), bin));
    }
    ck_assert_double_eq(number_at(result, "first_peak/g"), highest);
    ck_assert_double_eq_tol(minimum, 1.5, 0.15);
    ck_assert_double_lt(number_at(result, "first_minimum/g"), 0.9);
    ck_assert_double_eq(
        number_at(result, "first_minimum/coordination"),
        number_at(analyse("neighbours", (struct trial){0}, "path=a.xyz&cutoff=%.17g", minimum),
                  "mean"));
    json_t *short_range = analyse("rdf", (struct trial){0}, "path=a.xyz&r_max=1.33&bins=40");
    ck_assert(is_null_at(short_range, "first_minimum/r") &&
              has_warning(short_range, "no_clear_minimum"));
    ck_assert_double_eq_tol(number_at(short_range, "first_peak/r"), 1, 0.05);
}

/* In rock salt, one Ar in place of a Zn has 6 Cu around it, and most Cu have no Ar near. */
START_TEST(each_partial_has_its_own_shell) {
    make_crystal(&scene, SIMPLE_CUBIC, 8, 8, 8);
    for (size_t atom = 0; atom < scene.atoms; atom++) {
        long sum =
            lround(scene.position[0][atom] + scene.position[1][atom] + scene.position[2][atom]);
        scene.type[atom] = atom == 0 ? 0 : sum % 2 ? 1 : 2;
    }
    ck_assert(is_null_at(rdf_of_scene("partials=true&r_max=3"), "partials/Cu-Ar/first_peak/r"));
    for (int frame = 1; frame < 8; frame++) {
        scene_append(&scene, "a.xyz");
    }
    json_t *result = analyse("rdf", (struct trial){0}, "path=a.xyz&partials=true&r_max=3");
    assert_shell(json_at(result, "partials/Zn-Cu"), 1, 0.01, 6);
    assert_shell(json_at(result, "partials/Cu-Cu"), sqrt(2), 0.01, 12);
    assert_shell(json_at(result, "partials/Ar-Cu"), 1, 0.01, 6);
    assert_shell(json_at(result, "partials/Cu-Ar"), 1, 0.01, 6.0 / 256);
    ck_assert(is_null_at(result, "partials/Ar-Ar/first_minimum/r"));
    ASSERT_CONTAINS(text_at(result, "warnings/0/message"), "for Ar-Ar,");
}

START_TEST(a_particle_and_a_plane_have_shells_too) {
    make_icosahedron(&scene, 1);
    json_t *result = rdf_of_scene("r_max=3");
    assert_shell(result, 1.03, 0.04, (12 + 12 * 6) / 13.0);
    ck_assert(is_null_at(result, "first_peak/g"));
    make_stack(&scene, "A", 8);
    assert_shell(rdf_of_scene("r_max=3&dimensions=2"), 1, 0.01, 6);
}

/* Dimers far apart, whose lengths have a peak at 1 and a broad valley at 1.62. */
START_TEST(a_minimum_may_lie_far_out) {
    struct random random = {1};
    for (int frame = 0; frame < 60; frame++) {
        make_icosahedron(&scene, 0);
        scene.atoms = 0;
        while (scene.atoms < 600) {
            double r = random_between(&random, 1, 2.2), x = 5 * (double)scene.atoms;
            if (random_between(&random, 0, 2.2) < r * r * (0.02 + pow(r - 1.62, 2))) {
                add_atom(&scene, x, 0, 0);
                add_atom(&scene, x, r, 0);
            }
        }
        scene_append(&scene, "a.xyz");
    }
    json_t *result = analyse("rdf", (struct trial){0}, "path=a.xyz&r_max=2.2");
    ck_assert_double_eq_tol(number_at(result, "first_minimum/r"), 1.62, 0.04);
}

START_TEST(an_ideal_gas_has_neither) {
    struct random random = {(uint64_t)_i};
    int found = 0;
    for (int gas = 0; gas < 20; gas++) {
        scene_gas(&scene, &random, _i ? 700 : 100, (double[]){20, 0, 0, 0, 20, 0, 0, 0, 20});
        json_t *result = rdf_of_scene("bins=200");
        found += !is_null_at(result, "first_peak/r") || !is_null_at(result, "first_minimum/r") ||
                 !has_warning(result, "no_clear_minimum");
    }
    ck_assert_int_le(found, 1);
}

/* The liquid swells, so each frame would choose another cutoff. */
START_TEST(auto_is_the_cutoff_of_structure_and_stays) {
    const char *name = _i ? "lindemann" : "neighbours", *query = "path=a.xyz&per_atom=true";
    struct random random = {1};
    make_liquid(&scene, &random, 200);
    for (int frame = 0; frame < 6; frame++) {
        scene_append(&scene, "a.xyz");
        shake(&scene, &random, 0.02);
        enlarge(&scene, 1.03);
    }
    double cutoff =
        number_at(analyse("structure", (struct trial){0}, "path=a.xyz"), "parameters/cutoff");
    json_t *given = analyse(name, (struct trial){0}, "%s&cutoff=%g", query, cutoff);
    analyse(name, (struct trial){.keep_as = "a"}, "%s&cutoff=auto&stop=3", query);
    json_t *chosen[] = {
        analyse(name, (struct trial){2, .interrupted = true}, "%s&cutoff=auto", query),
        analyse(name, (struct trial){.continue_from = "a"}, "%s&cutoff=auto&start=3", query)};
    for (int k = 0; k < 2; k++) {
        assert_same_result(given, chosen[k]);
        ck_assert_double_eq(number_at(chosen[k], "parameters/cutoff"), cutoff);
    }
    analyse(name, (struct trial){.keep_as = "b"}, "path=a.xyz%s", _i ? "" : "&k=3");
    assert_problem(analyse(name, (struct trial){.continue_from = "b"}, "path=a.xyz&cutoff=auto"),
                   "impossible_request", _i ? "cutoff is auto" : "same settings");
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, crystals_have_their_coordination_number, 0, LATTICES);
    tcase_add_test(tests, the_coordination_is_that_of_neighbours_at_the_minimum);
    tcase_add_test(tests, each_partial_has_its_own_shell);
    tcase_add_test(tests, a_particle_and_a_plane_have_shells_too);
    tcase_add_test(tests, a_minimum_may_lie_far_out);
    tcase_add_loop_test(tests, an_ideal_gas_has_neither, 0, 2);
    tcase_add_loop_test(tests, auto_is_the_cutoff_of_structure_and_stays, 0, 2);
}
