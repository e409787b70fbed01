#include "tests/support/analyse.h"
#include "tests/unit/pairs/scenes.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_BINS = 300, ALL_TYPES = 7 };

static struct scene scene;

/* Sets of types, by their bits. */
static const char *const TYPE_LISTS[] = {"",   "Ar",    "Cu",    "Ar,Cu",
                                         "Zn", "Ar,Zn", "Cu,Zn", "Ar,Cu,Zn"};

/* One curve, by the definition. */
struct reference_curve {
    int a, b, dimensions;
    bool by_density;
    double r_max;
    size_t bins;
    double counts[MOST_BINS], g[MOST_BINS], centres, frames;
};

static void add_scene(struct reference_curve *reference) {
    double on_a = 0, on_b = 0, on_both = 0, counts[MOST_BINS] = {0};
    for (size_t atom = 0; atom < scene.atoms; atom++) {
        on_a += reference->a >> scene.type[atom] & 1;
        on_b += reference->b >> scene.type[atom] & 1;
        on_both += (reference->a & reference->b) >> scene.type[atom] & 1;
    }
    size_t count;
    struct true_pair *pairs = scene_pairs(&scene, reference->r_max, &count);
    for (const struct true_pair *pair = pairs; pair < pairs + count; pair++) {
        double bins = (double)reference->bins;
        counts[(size_t)fmin(bins - 1, pair->distance * bins / reference->r_max)] +=
            reference->a >> scene.type[pair->from] & reference->b >> scene.type[pair->to] & 1;
    }
    free(pairs);
    double possible = on_a * on_b - (reference->by_density ? 0 : on_both);
    double width = reference->r_max / (double)reference->bins, power = reference->dimensions;
    for (size_t bin = 0; bin < reference->bins; bin++) {
        double shell = (power == 2 ? M_PI : 4 * M_PI / 3) *
                       (pow(width * ((double)bin + 1), power) - pow(width * (double)bin, power));
        reference->counts[bin] += counts[bin];
        reference->g[bin] +=
            possible > 0 ? cell_volume(&scene.cell) * counts[bin] / (possible * shell) : 0;
    }
    reference->centres += on_a;
    reference->frames += possible > 0;
}

static void assert_curve(const json_t *curve, const struct reference_curve *reference,
                         bool has_volume) {
    const json_t *counts = json_find(curve, "counts"), *g = json_at(curve, "g");
    const json_t *coordination = json_at(curve, "coordination");
    ck_assert(json_is_null(g) == (!has_volume || reference->frames == 0));
    double within = 0;
    for (size_t bin = 0; bin < reference->bins; bin++) {
        double expected = reference->g[bin] / reference->frames;
        within += reference->counts[bin];
        if ((counts && item_of(counts, bin) != reference->counts[bin]) ||
            item_of(coordination, bin) != within / reference->centres ||
            (!json_is_null(g) && !(fabs(item_of(g, bin) - expected) <= 1e-11 * expected))) {
            ck_abort_msg("bin %zu of %zu to %.17g should have %g pairs and g = %.15g", bin,
                         reference->bins, reference->r_max, reference->counts[bin], expected);
        }
    }
}

static int types_in_scene(void) {
    int present = 0;
    for (size_t atom = 0; atom < scene.atoms; atom++) {
        present |= 1 << scene.type[atom];
    }
    return present;
}

START_TEST(the_curves_are_those_of_enumerated_images) {
    struct random random = {5};
    for (int turn = 0; turn < 400; turn++) {
        scene_random(&scene, &random);
        for (size_t atom = 0; turn % 3 == 0 && atom < scene.atoms; atom++) {
            scene.type[atom] = atom % 9 ? 2 : scene.type[atom]; /* two rare types */
        }
        scene_write(&scene, "scene.xyz");
        struct reference_curve reference = {1 + (int)random_below(&random, ALL_TYPES),
                                            1 + (int)random_below(&random, ALL_TYPES),
                                            3,
                                            turn % 5 == 0,
                                            scene.cutoff * (turn % 4 ? 1 : 1.5),
                                            turn % 2 ? 6 : 1 + random_below(&random, MOST_BINS)};
        bool partials = turn % 7 == 0, has_volume = scene.cell.periodic == AXES_ALL;
        json_t *result = analyse(
            "rdf", (struct trial){1 + turn % 2, some_instructions((int)random_below(&random, 6))},
            "path=scene.xyz&r_max=%.17g&bins=%zu&type_a=%s&type_b=%s&normalisation=%s&partials=%s",
            reference.r_max, reference.bins, TYPE_LISTS[reference.a], TYPE_LISTS[reference.b],
            reference.by_density ? "density" : "pairs", partials ? "true" : "false");
        int present = types_in_scene();
        if (!(reference.a & present) || !(reference.b & present)) {
            assert_problem(result, "too_few_atoms", "chooses no atom");
            continue;
        }
        ck_assert(has_warning(result, "unknown_type") ==
                  !!((reference.a | reference.b) & ~present));
        ck_assert(has_warning(result, "no_volume") == !has_volume);
        struct reference_curve partial = reference;
        add_scene(&reference);
        assert_curve(result, &reference, has_volume);
        if (partials && present == ALL_TYPES) {
            partial.a = 4;
            partial.b = 2;
            add_scene(&partial);
            assert_curve(json_at(result, "partials/Zn-Cu"), &partial, has_volume);
        }
    }
}
END_TEST

/* The cell swells, the atoms grow in number, and Ar first appears in the third frame. */
static void write_run(struct reference_curve *references, size_t count) {
    struct random random = {6};
    for (size_t frame = 0; frame < 8; frame++) {
        double edge = 12 + 0.3 * (double)frame;
        scene_gas(&scene, &random, 200 + frame, (double[]){edge, 0, 0, 2, edge, 0, 1, -3, edge});
        for (size_t atom = 0; frame < 2 && atom < scene.atoms; atom++) {
            scene.type[atom] = 1 + scene.type[atom] % 2;
        }
        scene_append(&scene, "run.xyz");
        for (size_t r = 0; r < count; r++) {
            add_scene(&references[r]);
        }
    }
}

START_TEST(each_frame_has_its_own_volume_and_atoms) {
    struct reference_curve references[] = {{7, 7, 3, false, 9, 30}, {2, 1, 3, false, 9, 30}};
    write_run(references, 2);
    json_t *result =
        analyse("rdf", (struct trial){2}, "path=run.xyz&r_max=9&bins=30&partials=true");
    assert_curve(result, &references[0], true);
    assert_curve(json_at(result, "partials/Cu-Ar"), &references[1], true);
    ck_assert_uint_eq(json_object_size(json_at(result, "partials")), 9);
}
END_TEST

START_TEST(two_dimensions_ignore_z) {
    struct random random = {8};
    scene_gas(&scene, &random, 300, (double[]){20, 0, 0, 7, 15, 0, 0, 0, 3});
    scene_write(&scene, "flat.xyz");
    memset(scene.position[2], 0, sizeof scene.position[2]);
    scene.cell.vector[2][2] = 1;
    scene.cell.periodic = 3;
    struct reference_curve reference = {7, 7, 2, false, 7.5, 200};
    add_scene(&reference);
    json_t *result = analyse("rdf", (struct trial){0}, "path=flat.xyz&dimensions=2");
    ck_assert_double_eq_tol(number_at(result, "parameters/r_max"), 7.5, 1e-14);
    assert_curve(result, &reference, true);
}
END_TEST

START_TEST(bins_are_closed_below) {
    write_text("cubic.xyz", "1\nLattice=\"1 0 0 0 1 0 0 0 1\"\nCu 0 0 0\n");
    json_t *result = analyse("rdf", (struct trial){0, some_instructions(_i)},
                             "path=cubic.xyz&r_max=2&bins=4&normalisation=density");
    const double counts[] = {0, 0, 6 + 12, 8};
    for (size_t bin = 0; bin < 4; bin++) {
        ck_assert(item_of(json_at(result, "counts"), bin) == counts[bin]);
    }
}
END_TEST

/* A gas whose density follows 1 + cos(2 pi s) along b, so that g is far from flat. */
static void write_wave(const double vectors[9]) {
    struct random random = {9};
    for (int frame = 0; frame < 4; frame++) {
        scene_gas(&scene, &random, MAX_SCENE_ATOMS, vectors);
        for (size_t atom = 0; atom < scene.atoms; atom++) {
            double at[] = {scene.position[0][atom], scene.position[1][atom],
                           scene.position[2][atom]};
            double pull = 0.15 * sin(2 * M_PI * dot3(scene.cell.reciprocal[1], at));
            for (int c = 0; c < 3; c++) {
                scene.position[c][atom] -= (scene.type[atom] ? pull : -pull) * vectors[3 + c];
            }
        }
        scene_append(&scene, "wave.xyz");
    }
}

static const struct {
    double vectors[9];
    const char *query, *curve;
} HYBRID_CASES[] = {
    {{20, 0, 0, 0, 20, 0, 0, 0, 20}, "bins=10", "g"},
    {{20, 0, 0, 29, 21, 0, -6, 5, 19}, "bins=10&r_max=9", "g"},
    {{20, 0, 0, 0, 24, 0, 0, 0, 3}, "bins=10&r_max=10", "g"},
    {{20, 0, 0, 5, 24, 0, 0, 0, 3}, "bins=10&dimensions=2", "g"},
    {{20, 0, 0, 4, 20, 0, 0, 3, 20}, "bins=10&partials=true", "partials/Ar-Cu/g"},
    {{20, 0, 0, 4, 20, 0, 0, 3, 20}, "bins=10&type_a=Ar,Cu&type_b=Cu,Zn", "coordination"},
    {{20, 0, 0, 4, 20, 0, 0, 3, 20}, "bins=10&type_a=Ar&type_b=Zn", "counts"}};

START_TEST(hybrid_is_exact_below_the_cutoff_and_close_beyond) {
    write_wave(HYBRID_CASES[_i].vectors);
    const char *query = HYBRID_CASES[_i].query;
    json_t *direct = analyse("rdf", (struct trial){0}, "path=wave.xyz&%s", query);
    json_t *hybrid =
        analyse("rdf", (struct trial){2}, "path=wave.xyz&%s&method=hybrid&cutoff=2.5", query);
    ck_assert(number_at(hybrid, "parameters/grid_spacing") == 2.5 / 8);
    ck_assert(!has_warning(hybrid, "interpolated_bins"));
    for (size_t bin = 0; bin < 10; bin++) {
        double exact = item_of(json_at(direct, HYBRID_CASES[_i].curve), bin);
        double found = item_of(json_at(hybrid, HYBRID_CASES[_i].curve), bin);
        ck_assert_msg(fabs(found - exact) <= (bin < 3 ? 0 : 0.03 * exact), "bin %zu has %g, not %g",
                      bin, found, exact);
    }
}
END_TEST

static double unit_vectors_between(double inner, double outer) {
    double count = 0;
    for (int reach = (int)outer, x = -reach; x <= reach; x++) {
        for (int y = -reach; y <= reach; y++) {
            for (int z = -reach; z <= reach; z++) {
                double length = sqrt(x * x + y * y + z * z);
                count += length >= inner && length < outer;
            }
        }
    }
    return count;
}

/* Then only the shells' volumes differ from the direct method's: they are counted in grid points.
 */
START_TEST(hybrid_finds_every_pair_of_atoms_on_grid_points) {
    struct random random = {10};
    scene_gas(&scene, &random, 100, (double[]){12, 0, 0, 0, 8, 0, 0, 0, 10});
    for (size_t atom = 0; atom < scene.atoms; atom++) {
        for (int c = 0; c < 3; c++) {
            scene.position[c][atom] = rint(scene.position[c][atom]);
        }
    }
    scene_write(&scene, "points.xyz");
    struct reference_curve reference = {3, 6, 3, false, _i ? 14.7 : 4.9, 7};
    add_scene(&reference);
    json_t *result = analyse("rdf", (struct trial){2},
                             "path=points.xyz&type_a=Ar,Cu&type_b=Cu,Zn&r_max=%g&bins=7&"
                             "method=hybrid&cutoff=2.05&grid_spacing=1",
                             reference.r_max);
    for (size_t bin = 3; bin < 7; bin++) {
        double inner = reference.r_max / 7 * (double)bin, outer = inner + reference.r_max / 7;
        double shell = 4 * M_PI / 3 * (pow(outer, 3) - pow(inner, 3));
        ck_assert_double_eq_tol(item_of(json_at(result, "g"), bin),
                                reference.g[bin] * shell / unit_vectors_between(inner, outer),
                                1e-12);
    }
}
END_TEST

START_TEST(bins_between_grid_vectors_are_interpolated) {
    write_wave(HYBRID_CASES[0].vectors);
    json_t *result = analyse("rdf", (struct trial){0},
                             "path=wave.xyz&method=hybrid&cutoff=2.5&grid_spacing=1&bins=200");
    ck_assert(has_warning(result, "interpolated_bins"));
    /* The vectors of the squares 9 and 10 are in the bins 60 and 63. */
    const json_t *g = json_at(result, "g");
    ck_assert(item_of(g, 60) > 0.5 && item_of(g, 60) != item_of(g, 63));
    ck_assert_double_eq_tol(item_of(g, 61), (2 * item_of(g, 60) + item_of(g, 63)) / 3, 1e-12);
}
END_TEST

static const char *const QUERIES[] = {"bins=50", "r_max=7&partials=true&type_b=Zn",
                                      "r_max=6&type_a=Cu&type_b=Cu,Ar&bins=3000",
                                      "r_max=6&method=hybrid&cutoff=3&partials=true"};

START_TEST(threads_kernels_and_interruptions_change_no_bit) {
    write_run(NULL, 0);
    json_t *plain = analyse("rdf", (struct trial){0}, "path=run.xyz&%s", QUERIES[_i]);
    ck_assert_int_eq(integer_at(plain, "frames"), 8);
    for (int turn = 0; turn < 4; turn++) {
        struct trial trial = {2 + turn % 2, some_instructions(turn + 1), .interrupted = turn == 1};
        assert_same_result(plain, analyse("rdf", trial, "path=run.xyz&%s", QUERIES[_i]));
    }
}
END_TEST

START_TEST(parts_add_up_to_the_whole) {
    write_run(NULL, 0);
    const char *query = QUERIES[_i];
    json_t *whole = analyse("rdf", (struct trial){0}, "path=run.xyz&%s", query);
    analyse("rdf", (struct trial){.keep_as = "a"}, "path=run.xyz&stop=2&%s", query);
    analyse("rdf", (struct trial){.keep_as = "b"}, "path=run.xyz&start=2&%s", query);
    assert_same_result(whole, analyse("rdf", (struct trial){.continue_from = "a"},
                                      "path=run.xyz&start=2&%s", query));
    json_t *merged = analyse("rdf", (struct trial){.merge = {"a", "b"}}, "%s", query);
    if (_i == 0) {
        /* Each part took its r_max from its own first frame. */
        assert_problem(merged, "impossible_request", "same r_max");
        return;
    }
    ck_assert(json_equal(json_at(whole, "counts"), json_at(merged, "counts")));
    const char *paths[] = {"g/150", "coordination/199", "partials/Cu-Ar/g/150",
                           "partials/Zn-Ar/coordination/150"};
    for (int p = 0; p < (_i == 2 ? 2 : 4); p++) {
        ck_assert_double_eq_tol(number_at(merged, paths[p]), number_at(whole, paths[p]), 1e-12);
    }
}
END_TEST

START_TEST(frames_without_a_side_are_left_out_of_g) {
    const char *cell = "Lattice=\"9 0 0 0 9 0 0 0 9\"";
    char text[200];
    snprintf(text, sizeof text, "2\n%s\nCu 0 0 0\nZn 1 0 0\n1\n%s\nAr 0 0 0\n", cell, cell);
    write_text("gap.xyz", text);
    json_t *result =
        analyse("rdf", (struct trial){0}, "path=gap.xyz&type_a=Cu&type_b=Zn&r_max=4&bins=2%s",
                _i ? "&method=hybrid&cutoff=2" : "");
    ck_assert(has_warning(result, "no_pairs") && number_at(result, "coordination/1") == 1);
    ck_assert_double_eq_tol(number_at(result, "g/0"), 729 / (4 * M_PI / 3 * 8), 1e-12);
}
END_TEST

static const char *const REFUSALS[][3] = {
    {"cutoff=3", "invalid_parameter", "r_max"},
    {"method=hybrid", "invalid_parameter", "cutoff"},
    {"method=hybrid&cutoff=2&grid_spacing=1", "invalid_parameter", "under half"},
    {"bins=0", "invalid_parameter", "bins"},
    {"periodic=none", "impossible_request", "give r_max"},
    {"periodic=xy&method=hybrid&cutoff=2", "impossible_request", "periodic on every axis"},
    {"dimensions=2", "impossible_request", "c is not"},
    {"r_max=1e6", "impossible_request", "copies of the cell"},
    {"r_max=1e6&bins=1000000&method=hybrid&cutoff=2", "impossible_request", "grid vectors"},
    {"method=hybrid&cutoff=0.05", "too_large", "--max-memory"},
    {"method=hybrid&cutoff=1e-9", "too_large", "grid_spacing"},
    {"bins=1000000&partials=true", "too_large", "--max-memory"},
    {"type_b=Au", "too_few_atoms", "Cu, Zn"}};

START_TEST(what_cannot_be_done_is_refused_with_the_reason) {
    write_run(NULL, 0);
    assert_problem(
        analyse("rdf", (struct trial){.max_memory = 200 << 20}, "path=run.xyz&%s", REFUSALS[_i][0]),
        REFUSALS[_i][1], REFUSALS[_i][2]);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_curves_are_those_of_enumerated_images);
    tcase_add_test(tests, each_frame_has_its_own_volume_and_atoms);
    tcase_add_test(tests, two_dimensions_ignore_z);
    tcase_add_loop_test(tests, bins_are_closed_below, 0, 3);
    tcase_add_loop_test(tests, hybrid_is_exact_below_the_cutoff_and_close_beyond, 0,
                        sizeof HYBRID_CASES / sizeof *HYBRID_CASES);
    tcase_add_loop_test(tests, hybrid_finds_every_pair_of_atoms_on_grid_points, 0, 2);
    tcase_add_test(tests, bins_between_grid_vectors_are_interpolated);
    tcase_add_loop_test(tests, threads_kernels_and_interruptions_change_no_bit, 0, 4);
    tcase_add_loop_test(tests, parts_add_up_to_the_whole, 0, 4);
    tcase_add_loop_test(tests, frames_without_a_side_are_left_out_of_g, 0, 2);
    tcase_add_loop_test(tests, what_cannot_be_done_is_refused_with_the_reason, 0,
                        sizeof REFUSALS / sizeof *REFUSALS);
}
