/* Single frames against the plain reference, atom by atom and on every kernel. */
#include "tests/support/analyse.h"
#include "tests/unit/structure/reference.h"
#include "tests/unit/structure/specimens.h"

#include <math.h>

static struct scene scene, part;
static struct true_structure truth;

static json_t *check_scene(double cutoff) {
    scene_write(&scene, "a.xyz");
    find_true_structure(&scene, cutoff, &truth);
    json_t *first = NULL;
    for (int kernel = 0; kernel <= (int)instructions_best(); kernel++) {
        json_t *result = analyse("structure", (struct trial){1 + kernel, some_instructions(kernel)},
                                 "path=a.xyz&per_atom=true&cutoff=%.17g", cutoff);
        first = first ? first : result;
        assert_same_result(first, result);
    }
    assert_structure(first, &truth, 1);
    return first;
}

static void assert_between(const json_t *result, const char *path, double low, double high) {
    double value = number_at(result, path);
    ck_assert_msg(value > low && value < high, "%s is %g", path, value);
}

/* They are so hot that some atoms lose their kind, which tries the thresholds from both sides. */
START_TEST(hot_alloys) {
    static const double cutoffs[] = {1.22, 1.22, 1.4, 1.2, 1.3};
    static const char *const kinds[] = {"fcc", "hcp", "bcc"};
    struct random random = {(uint64_t)_i};
    make_crystal(&scene, (enum crystal_lattice)_i, 5, 6, _i == HCP || _i == DIAMOND ? 4 : 8);
    shake(&scene, &random, 0.08);
    turn(&scene, &random);
    mix_types(&scene, &random);
    json_t *result = check_scene(cutoffs[_i]);
    if (_i <= BCC) {
        assert_between(result, kinds[_i], 0.05, 0.95);
    }
}

START_TEST(a_crystal_on_the_point_of_melting) {
    struct random random = {1};
    make_crystal(&scene, FCC, 7, 7, 7);
    shake(&scene, &random, 0.135);
    assert_between(check_scene(1.25), "solid", 0.1, 0.9);
}

/* The cutoffs give no neighbour, a few, one shell, and more than the 64 that a tile holds. */
START_TEST(a_liquid_at_any_cutoff) {
    static const double cutoffs[] = {1e-9, 0.95, 1.45, 2.6, 3.1};
    struct random random = {2};
    make_liquid(&scene, &random, 130);
    mix_types(&scene, &random);
    json_t *result = check_scene(cutoffs[_i]);
    ck_assert_int_eq(has_warning(result, "no_neighbours"), _i == 0);
    ck_assert_double_lt(number_at(result, "solid"), 0.1);
}

START_TEST(the_kinds_do_not_depend_on_the_cutoff) {
    struct random random = {3};
    make_crystal(&scene, BCC, 4, 4, 5);
    shake(&scene, &random, 0.05);
    assert_between(check_scene(_i ? 3 : 0.01), "bcc", 0.5, 1.1);
}

START_TEST(a_slab_and_a_wire_with_faults) {
    struct random random = {4};
    make_stack(&scene, "ABCABABCBACBA", 5);
    scene.cell.periodic = _i ? 1 : 3;
    shake(&scene, &random, 0.04);
    turn(&scene, &random);
    json_t *result = check_scene(1.2);
    assert_between(result, "hcp", 0.1, 0.3);
    assert_between(result, "fcc", 0.3, 0.7);
}

/* The particle in the periodic cell lies across its corner. */
START_TEST(a_particle_in_its_vapour) {
    struct random random = {5};
    make_icosahedron(&scene, 3);
    shake(&scene, &random, 0.04);
    scene_gas(&part, &random, _i < 2 ? 30 : 400, (double[]){50, 0, 0, 0, 50, 0, 0, 0, 50});
    add_part(&scene, &part, 0);
    scene.cell.periodic = _i % 2 ? AXES_ALL : AXES_NONE;
    json_t *result = check_scene(1.25);
    ck_assert_int_eq(integer_at(result, "per_atom/kind/0"), 4);
    ck_assert(json_is_null(json_at(result, "per_atom/q6/150")));
}

/* The first and the last crystallite are one cluster where the cell joins them. */
START_TEST(separate_crystallites_are_separate_clusters) {
    static const char *const stacks[] = {"ABC", "ABCA", "AB"};
    make_stack(&scene, "A", 1);
    scene.atoms = 0;
    for (int k = 0; k < 3; k++) {
        make_stack(&part, stacks[k], 4);
        add_part(&scene, &part, 12 * k);
    }
    scene.cell = (struct cell){{{28, 0, 0}}, .periodic = _i};
    ck_assert(cell_prepare(&scene.cell));
    json_t *result = check_scene(1.2);
    ck_assert_uint_eq(truth.solid_clusters, _i ? 2 : 3);
    assert_between(result, "largest_solid", _i ? 64 : 48, _i ? 81 : 65);
}

START_TEST(open_systems_with_too_few_atoms_for_a_kind) {
    struct random random = {6};
    make_icosahedron(&scene, 1);
    add_atom(&scene, 0, 0, 2);
    add_atom(&scene, 2, 0, 0);
    shake(&scene, &random, 0.02);
    for (; scene.atoms > 0; scene.atoms--) {
        ck_assert_int_eq(number_at(check_scene(1.3), "ico") > 0, scene.atoms >= 13);
    }
}

START_TEST(atoms_at_one_place_have_no_bond_between_them) {
    struct random random = {7};
    make_stack(&scene, "ABC", 4);
    scene.cell.periodic = 3;
    shake(&scene, &random, 0.03);
    add_atom(&scene, scene.position[0][20], scene.position[1][20], scene.position[2][20]);
    for (int k = 0; k < _i; k++) {
        add_atom(&scene, 0, 0, 9);
    }
    json_t *result = check_scene(1.2);
    ck_assert(has_warning(result, "coincident_atoms"));
    ck_assert(!_i || json_is_null(json_at(result, "per_atom/q6/49")));
}

START_TEST(awkward_cells_and_places) {
    struct random random = {(uint64_t)_i};
    for (int scenes = 0; scenes < 10;) {
        scene_random(&scene, &random);
        if (scene.atoms <= 220) {
            check_scene(fmin(scene.cutoff, 9));
            scenes++;
        }
    }
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, hot_alloys, 0, LATTICES);
    tcase_add_test(tests, a_crystal_on_the_point_of_melting);
    tcase_add_loop_test(tests, a_liquid_at_any_cutoff, 0, 5);
    tcase_add_loop_test(tests, the_kinds_do_not_depend_on_the_cutoff, 0, 2);
    tcase_add_loop_test(tests, a_slab_and_a_wire_with_faults, 0, 2);
    tcase_add_loop_test(tests, a_particle_in_its_vapour, 0, 4);
    tcase_add_loop_test(tests, separate_crystallites_are_separate_clusters, 0, 2);
    tcase_add_test(tests, open_systems_with_too_few_atoms_for_a_kind);
    tcase_add_loop_test(tests, atoms_at_one_place_have_no_bond_between_them, 0, 3);
    tcase_add_loop_test(tests, awkward_cells_and_places, 0, 6);
}
