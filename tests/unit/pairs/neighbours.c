#include "tests/support/analyse.h"
#include "tests/unit/pairs/scenes.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const char *const ALGORITHMS[] = {"cell_list", "brute_force", "half_brute_force", "auto"};
static const char *const SCHEDULES[] = {"static", "balanced", "dynamic", "auto"};
static const double SKEWED[9] = {14, 0, 0, 3, 13, 0, -2, 4, 15};

static struct scene scene;

static void write_random_scene(struct random *random) {
    scene_random(&scene, random);
    scene_write(&scene, "scene.xyz");
}

/* The atoms grow in number unless `same_atoms`; the last type first appears in the third frame. */
static void write_run(const char *path, size_t frames, bool same_atoms) {
    struct random random = {7};
    for (size_t frame = 0; frame < frames; frame++) {
        scene_gas(&scene, &random, same_atoms ? 300 : 300 + frame, SKEWED);
        for (size_t atom = 0; frame < 2 && atom < scene.atoms; atom++) {
            scene.type[atom] = 1 + scene.type[atom] % 2;
        }
        scene_append(&scene, path);
    }
}

static void assert_counts(const json_t *result, const struct true_pair *pairs, size_t count,
                          int turn) {
    double of_atom[MAX_SCENE_ATOMS] = {0}, of_type[SCENE_TYPES] = {0};
    double around[SCENE_TYPES][SCENE_TYPES] = {{0}}, least = INFINITY, most = 0;
    for (const struct true_pair *pair = pairs; pair < pairs + count; pair++) {
        of_atom[pair->from]++;
        around[scene.type[pair->from]][scene.type[pair->to]]++;
    }
    const json_t *per_atom = json_at(result, "per_atom"), *histogram = json_at(result, "histogram");
    for (size_t atom = 0; atom < scene.atoms; atom++) {
        double alike = 0;
        for (size_t other = 0; other < scene.atoms; other++) {
            alike += of_atom[other] == of_atom[atom];
        }
        if (item_of(per_atom, atom) != of_atom[atom] ||
            item_of(histogram, (size_t)of_atom[atom]) != alike) {
            ck_abort_msg("scene %d: atom %zu has not %g neighbours", turn, atom, of_atom[atom]);
        }
        of_type[scene.type[atom]]++;
        least = fmin(least, of_atom[atom]);
        most = fmax(most, of_atom[atom]);
    }
    ck_assert(number_at(result, "mean") == (double)count / (double)scene.atoms);
    ck_assert(number_at(result, "min") == least && number_at(result, "max") == most);
    for (int both = 0; both < SCENE_TYPES * SCENE_TYPES; both++) {
        int a = both / SCENE_TYPES, b = both % SCENE_TYPES;
        char path[32];
        snprintf(path, sizeof path, "by_type/%s/%s", SCENE_TYPE_NAMES[a], SCENE_TYPE_NAMES[b]);
        ck_assert(of_type[a] * of_type[b] > 0 ? number_at(result, path) == around[a][b] / of_type[a]
                                              : !json_find(result, path));
    }
}

START_TEST(every_algorithm_and_schedule_counts_the_enumerated_images) {
    struct random random = {2};
    for (int turn = 0; turn < 400; turn++) {
        scene_random(&scene, &random);
        if (random_below(&random, 2)) {
            memset(scene.type, 0, sizeof scene.type);
        }
        scene_write(&scene, "scene.xyz");
        char width[48] = "";
        if (random_below(&random, 3) == 0) {
            snprintf(width, sizeof width, "&cell_width=%g", exp(3 * random_normal(&random)));
        }
        struct trial trial = {turn % 3 + 1, some_instructions((int)random_below(&random, 6))};
        json_t *result =
            analyse("neighbours", trial,
                    "path=scene.xyz&per_atom=true&cutoff=%.17g&algorithm=%s&schedule=%s%s",
                    scene.cutoff, ALGORITHMS[turn % 4], SCHEDULES[turn / 4 % 4], width);
        size_t count;
        struct true_pair *pairs = scene_pairs(&scene, scene.cutoff, &count);
        assert_counts(result, pairs, count, turn);
        free(pairs);
    }
}
END_TEST

static void assert_row(const json_t *row, const struct true_pair *pair, int turn) {
    if (!is_row_of(row, pair)) {
        ck_abort_msg("scene %d: the row of %d and %d is %s", turn, pair->from, pair->to,
                     json_dumps(row, 0));
    }
}

static void assert_rows(const json_t *result, const struct true_pair *pairs, size_t count,
                        int turn) {
    size_t row = 0;
    const json_t *rows = json_at(result, "pairs");
    ck_assert_uint_eq(json_array_size(rows), count / 2);
    for (const struct true_pair *pair = pairs; pair < pairs + count; pair++) {
        if (compare_true_pairs(pair, &(struct true_pair){pair->from, pair->from}) > 0) {
            assert_row(json_array_get(rows, row++), pair, turn);
        }
    }
    json_array_clear(json_at(result, "pairs"));
}

START_TEST(pairs_lists_each_pair_once_in_order) {
    struct random random = {3};
    for (int turn = 0; turn < 100; turn++) {
        write_random_scene(&random);
        json_t *result = analyse("neighbours", (struct trial){2, some_instructions(turn / 4)},
                                 "path=scene.xyz&pairs=true&cutoff=%.17g&algorithm=%s",
                                 scene.cutoff, ALGORITHMS[turn % 4]);
        size_t count;
        struct true_pair *pairs = scene_pairs(&scene, scene.cutoff, &count);
        assert_rows(result, pairs, count, turn);
        free(pairs);
    }
}
END_TEST

/* Some pairs of types keep the scene's cutoff, at which a lattice has pairs, and some have none. */
static void choose_cutoffs(struct random *random, double cutoffs[SCENE_TYPES][SCENE_TYPES],
                           char *text, size_t size) {
    bool is_present[SCENE_TYPES] = {0};
    for (size_t atom = 0; atom < scene.atoms; atom++) {
        is_present[scene.type[atom]] = true;
    }
    for (int both = 0; both < SCENE_TYPES * SCENE_TYPES; both++) {
        int a = both / SCENE_TYPES, b = both % SCENE_TYPES, choice = (int)random_below(random, 4);
        if (a <= b && is_present[a] && is_present[b] && (choice > 0 || !*text)) {
            cutoffs[a][b] = cutoffs[b][a] = scene.cutoff * (double[]){1, 1, 0.6, 1.1}[choice];
            snprintf(text + strlen(text), size - strlen(text), "%s%s-%s:%.17g", *text ? "," : "",
                     SCENE_TYPE_NAMES[choice % 2 ? a : b], SCENE_TYPE_NAMES[choice % 2 ? b : a],
                     cutoffs[a][b]);
        }
    }
}

START_TEST(each_pair_of_types_has_its_own_cutoff) {
    struct random random = {8};
    for (int turn = 0; turn < 100; turn++) {
        double cutoffs[SCENE_TYPES][SCENE_TYPES] = {{0}};
        char text[300] = "";
        write_random_scene(&random);
        choose_cutoffs(&random, cutoffs, text, sizeof text);
        json_t *result = analyse("neighbours", (struct trial){2, some_instructions(turn / 4)},
                                 "path=scene.xyz&per_atom=true&pairs=true&cutoffs=%s&algorithm=%s",
                                 text, ALGORITHMS[turn % 4]);
        size_t count, kept = 0;
        struct true_pair *pairs = scene_pairs(&scene, 1.1 * scene.cutoff, &count);
        for (size_t p = 0; p < count; p++) {
            pairs[kept] = pairs[p];
            kept += pairs[p].distance < cutoffs[scene.type[pairs[p].from]][scene.type[pairs[p].to]];
        }
        assert_counts(result, pairs, kept, turn);
        assert_rows(result, pairs, kept, turn);
        free(pairs);
    }
}
END_TEST

/* In a row of 40 types 1 apart, only the bonds that are listed count. */
START_TEST(cutoffs_take_type_numbers_and_names_with_hyphens) {
    char text[2000] = "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n40\nITEM: BOX BOUNDS ff ff ff\n"
                      "0 9\n0 9\n0 9\nITEM: ATOMS id type element x y z\n";
    for (int atom = 1; atom <= 40; atom++) {
        snprintf(text + strlen(text), sizeof text - strlen(text), "%d %d %s %d 0 0\n", atom, atom,
                 atom == 1   ? "Cl-"
                 : atom == 2 ? "Na+"
                             : "C",
                 atom);
    }
    write_text("row.dump", text);
    json_t *result = analyse("neighbours", (struct trial){0},
                             "path=row.dump&per_atom=true&cutoffs=Cl--Na+:1.1,40-C:2.5,7-8:1%s",
                             _i ? "&ids=1,2,7,8,37-40" : "");
    ck_assert(number_at(result, "by_type/Cl-/Na+") == 1 && number_at(result, "by_type/Na+/C") == 0);
    ck_assert(number_at(result, _i ? "per_atom/7" : "per_atom/39") == 2);
    ck_assert(number_at(result, "by_type/C/C") == 4.0 / (_i ? 6 : 38));
}
END_TEST

static int compare_by_distance(const void *a, const void *b) {
    const struct true_pair *p = a, *q = b;
    return p->from != q->from || p->distance == q->distance ? compare_true_pairs(a, b)
           : p->distance < q->distance                      ? -1
                                                            : 1;
}

/* The true pairs out to the furthest row show whether a nearer one was missed. */
static void assert_nearest(const json_t *result, size_t k, int turn) {
    const json_t *rows = json_at(result, "pairs");
    ck_assert_uint_eq(json_array_size(rows), k * scene.atoms);
    double furthest = 0, last_sum = 0;
    for (size_t row = 0; row < k * scene.atoms; row++) {
        furthest = fmax(furthest, item_of(json_array_get(rows, row), 6));
    }
    if (scene.cell.periodic && furthest > 3 * cell_smallest_width(&scene.cell)) {
        return; /* too many images to enumerate */
    }
    size_t count, row = 0;
    struct true_pair *pairs = scene_pairs(&scene, 1.001 * furthest + 1e-9, &count);
    qsort(pairs, count, sizeof *pairs, compare_by_distance);
    for (const struct true_pair *pair = pairs; pair < pairs + count; pair++) {
        if (row / k == (size_t)pair->from) {
            assert_row(json_array_get(rows, row++), pair, turn);
            last_sum += row % k == 0 ? pair->distance : 0;
        }
    }
    ck_assert_uint_eq(row, k * scene.atoms);
    ck_assert_double_eq_tol(item_of(json_at(result, "kth_distance"), k - 1),
                            last_sum / (double)scene.atoms, 1e-12 * (1 + furthest));
    free(pairs);
}

START_TEST(the_k_nearest_are_the_first_of_the_sorted_images) {
    struct random random = {4};
    for (int turn = 0; turn < 150; turn++) {
        write_random_scene(&random);
        size_t k = 1 + random_below(&random, turn % 10 ? 14 : 120);
        json_t *result =
            analyse("neighbours", (struct trial){2, some_instructions(turn / 4)},
                    "path=scene.xyz&pairs=true&k=%zu&algorithm=%s", k, ALGORITHMS[turn % 4]);
        if (!scene.cell.periodic && scene.atoms <= k) {
            assert_problem(result, "too_few_atoms", "k is");
        } else {
            assert_nearest(result, k, turn);
            json_array_clear(json_at(result, "pairs"));
        }
    }
}
END_TEST

START_TEST(one_atom_has_the_shells_of_its_lattice) {
    write_text("fcc.xyz", "1\nLattice=\"0 1 1 1 0 1 1 1 0\"\nCu 0.3 0.1 7\n");
    const double cutoffs[] = {1.5, 2, nextafter(2, 3), 2.5}, counts[] = {12, 12, 18, 42};
    json_t *result =
        analyse("neighbours", (struct trial){0}, "path=fcc.xyz&cutoff=%.17g", cutoffs[_i]);
    ck_assert(number_at(result, "mean") == counts[_i]);
}
END_TEST

START_TEST(types_that_share_a_name_are_one_and_many_types_are_told_apart) {
    write_text("row.dump",
               "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n7\nITEM: BOX BOUNDS ff ff ff\n"
               "0 9\n0 9\n0 9\nITEM: ATOMS id type element x y z\n"
               "1 1 C 0 0 0\n2 2 C 1 0 0\n3 3 H 2 0 0\n4 4 N 3 0 0\n5 5 O 4 0 0\n"
               "6 6 S 5 0 0\n7 7 P 6 0 0\n");
    json_t *result = analyse("neighbours", (struct trial){0},
                             "path=row.dump&cutoff=1.5&algorithm=%s", ALGORITHMS[_i]);
    ck_assert_uint_eq(json_object_size(json_at(result, "by_type")), 6);
    ck_assert(number_at(result, "by_type/C/C") == 1 && number_at(result, "by_type/C/H") == 0.5);
    ck_assert(number_at(result, "by_type/H/C") == 1 && number_at(result, "by_type/P/O") == 0);
}
END_TEST

static const char *const QUERIES[] = {"cutoff=3&per_frame=true&per_atom=true",
                                      "cutoff=2&per_frame=true&pairs=true",
                                      "k=5",
                                      "k=2&pairs=true",
                                      "cutoffs=Cu-Cu:2,Zn-Cu:3&per_frame=true&pairs=true",
                                      "voronoi=true&min_face=0.02&per_frame=true&pairs=true"};

START_TEST(threads_kernels_and_interruptions_change_no_bit) {
    write_run("run.xyz", 12, _i == 0);
    json_t *plain = analyse("neighbours", (struct trial){0}, "path=run.xyz&%s", QUERIES[_i]);
    ck_assert_int_eq(integer_at(plain, "frames"), 12);
    for (int turn = 0; turn < 6; turn++) {
        struct trial trial = {2 + turn % 3, some_instructions(turn + 1), .interrupted = turn == 1};
        assert_same_result(plain, analyse("neighbours", trial, "path=run.xyz&%s&algorithm=%s",
                                          QUERIES[_i], ALGORITHMS[turn % 4]));
    }
}
END_TEST

START_TEST(parts_add_up_to_the_whole) {
    write_run("run.xyz", 9, _i == 0);
    const char *query = QUERIES[_i];
    json_t *whole = analyse("neighbours", (struct trial){0}, "path=run.xyz&%s", query);
    analyse("neighbours", (struct trial){.keep_as = "a"}, "path=run.xyz&stop=2&%s", query);
    analyse("neighbours", (struct trial){.keep_as = "b"}, "path=run.xyz&start=2&%s", query);
    assert_same_result(whole, analyse("neighbours", (struct trial){.continue_from = "a"},
                                      "path=run.xyz&start=2&%s", query));
    json_t *merged = analyse("neighbours", (struct trial){.merge = {"a", "b"}}, "%s", query);
    if (query[0] == 'k') {
        ck_assert_double_eq_tol(number_at(merged, "kth_distance/1"),
                                number_at(whole, "kth_distance/1"), 1e-14);
    } else {
        assert_same_result(whole, merged);
    }
}
END_TEST

START_TEST(parts_that_do_not_fit_are_refused) {
    write_run("run.xyz", 2, false);
    analyse("neighbours", (struct trial){.keep_as = "a"}, "path=run.xyz&stop=1&%s", QUERIES[0]);
    analyse("neighbours", (struct trial){.keep_as = "b"}, "path=run.xyz&start=1&%s", QUERIES[0]);
    struct trial both = {.merge = {"a", "b"}};
    assert_problem(analyse("neighbours", both, "%s", QUERIES[0]), "atoms_changed", "301");
    both.merge[1] = "a";
    assert_problem(analyse("neighbours", both, "cutoff=4"), "impossible_request",
                   "cutoff is 4 in one and 3 in another");
}
END_TEST

START_TEST(a_frame_without_atoms_adds_nothing) {
    write_text("gap.xyz", "2\n\nCu 0 0 0\nCu 1 0 0\n2\n\nAr 0 0 0\nAr 1 0 0\n");
    json_t *result = analyse("neighbours", (struct trial){0},
                             "path=gap.xyz&types=Cu&cutoff=2&per_frame=true&pairs=true");
    ck_assert(number_at(result, "mean") == 1 && integer_at(result, "min") == 1);
    ck_assert(json_is_null(json_at(result, "per_frame/mean/1")) &&
              has_warning(result, "empty_frame"));
    result = analyse("neighbours", (struct trial){0}, "path=gap.xyz&types=Cu&k=1");
    ck_assert(number_at(result, "kth_distance/0") == 1);
    result =
        analyse("neighbours", (struct trial){0}, "path=gap.xyz&types=Cu&voronoi=true&pairs=true");
    ck_assert(number_at(result, "mean") == 1 && length_at(result, "pairs") == 1);
}
END_TEST

START_TEST(a_2d_run_in_a_periodic_z_is_warned_of) {
    write_text("flat.xyz",
               "4\nLattice=\"4 0 0 0 4 0 0 0 1\"\nA 0 0 0\nA 2 0 0\nA 0 2 0\nA 2 2 0\n");
    const char *cases[][3] = {{"neighbours", "cutoff=2.1", "periodic=xy"},
                              {"rdf", "r_max=2.1", "dimensions=2"}};
    for (size_t c = 0; c < 2; c++) {
        const char *const *words = cases[c];
        ck_assert(has_warning(analyse(words[0], (struct trial){0}, "path=flat.xyz&%s", words[1]),
                              "flat_system"));
        ck_assert(!has_warning(
            analyse(words[0], (struct trial){0}, "path=flat.xyz&%s&%s", words[1], words[2]),
            "flat_system"));
    }
}
END_TEST

static const char *const REFUSALS[][3] = {
    {"pairs=true", "invalid_parameter", "cutoff"},
    {"cutoff=3&k=2", "invalid_parameter", "only one of these"},
    {"voronoi=true&cutoffs=Cu-Cu:3", "invalid_parameter", "only one of these"},
    {"cutoff=3&min_face=0.1", "invalid_parameter", "needs voronoi"},
    {"cutoffs=Cu-Fe:3", "invalid_parameter", "have the types"},
    {"cutoffs=Cu:3", "invalid_parameter", "such as Cu-O:2.4"},
    {"cutoffs=Cu-Cu:0", "invalid_parameter", "above 0"},
    {"cutoffs=Cu-Zn:2,Zn-Cu:3", "invalid_parameter", "both 2 and 3"},
    {"cutoff=0", "invalid_parameter", "cutoff"},
    {"k=2&per_atom=true", "invalid_parameter", "per_atom"},
    {"cutoff=3&per_atom=true", "atoms_changed", "per_atom"},
    {"cutoff=1e6", "impossible_request", "copies of the cell"},
    {"cutoff=500", "impossible_request", "histogram"},
    {"cutoff=3&pairs=true", "too_large", "--max-output"},
    {"cutoff=30&pairs=true", "too_large", "--max-output"},
    {"k=20&pairs=true", "too_large", "--max-output"},
    {"cutoff=1e-12&cell=1e-9,1e-9,1e-9", "impossible_request", "cells apart"}};

START_TEST(what_cannot_be_done_is_refused_with_the_reason) {
    write_run("run.xyz", 3, false);
    assert_problem(analyse("neighbours", (struct trial){.max_output = 100000}, "path=run.xyz&%s",
                           REFUSALS[_i][0]),
                   REFUSALS[_i][1], REFUSALS[_i][2]);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, every_algorithm_and_schedule_counts_the_enumerated_images);
    tcase_add_test(tests, pairs_lists_each_pair_once_in_order);
    tcase_add_test(tests, each_pair_of_types_has_its_own_cutoff);
    tcase_add_loop_test(tests, cutoffs_take_type_numbers_and_names_with_hyphens, 0, 2);
    tcase_add_test(tests, the_k_nearest_are_the_first_of_the_sorted_images);
    tcase_add_loop_test(tests, one_atom_has_the_shells_of_its_lattice, 0, 4);
    tcase_add_loop_test(tests, types_that_share_a_name_are_one_and_many_types_are_told_apart, 0, 3);
    tcase_add_loop_test(tests, threads_kernels_and_interruptions_change_no_bit, 0, 6);
    tcase_add_loop_test(tests, parts_add_up_to_the_whole, 0, 6);
    tcase_add_test(tests, parts_that_do_not_fit_are_refused);
    tcase_add_test(tests, a_2d_run_in_a_periodic_z_is_warned_of);
    tcase_add_test(tests, a_frame_without_atoms_adds_nothing);
    tcase_add_loop_test(tests, what_cannot_be_done_is_refused_with_the_reason, 0,
                        sizeof REFUSALS / sizeof *REFUSALS);
}
