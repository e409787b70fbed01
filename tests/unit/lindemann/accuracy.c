/* All pairs, on every kernel, against the definition. */
#include "tests/unit/lindemann/reference.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static json_t *run_on(const struct movie *movie, int set, const char *more) {
    movie_write(movie, "a.xyz");
    return analyse("lindemann",
                   (struct trial){.threads = 2, .instructions = (enum instruction_set)set},
                   "path=a.xyz&per_atom=true%s", more);
}

static void assert_accurate(const struct movie *movie, int set) {
    assert_matches(run_on(movie, set, ""), movie, (struct definition){0});
}

START_TEST(random_sizes_match_the_definition) {
    SKIP_UNLESS_SUPPORTED(_i)
    struct random random = {7};
    const size_t edges[] = {2, 3, 15, 16, 17, 32, 33, 48, 49};
    for (size_t round = 0; round < 24; round++) {
        size_t atoms = round < 9 ? edges[round] : 2 + random_below(&random, 150);
        size_t frames = round % 4 ? 2 + random_below(&random, 200) : 62 + round / 4;
        struct movie movie = movie_of_crystal(atoms, frames, 0.1, round);
        movie_diffuse(&movie, 0, frames, round % 2 ? 0.2 : 0, round);
        assert_accurate(&movie, _i);
    }
}
END_TEST

START_TEST(a_breathing_body_has_its_closed_form) {
    SKIP_UNLESS_SUPPORTED(_i)
    /* Every distance is r (1 + a sin t), whose ratio over whole periods is a over root 2. */
    struct movie movie = movie_of_crystal(70, 200, 0, 1);
    for (size_t frame = 0; frame < movie.frames; frame++) {
        for (size_t k = 0; k < 3 * movie.atoms; k++) {
            movie_at(&movie, frame, k / 3)[k % 3] *= 1 + 0.05 * sin(2 * M_PI * (double)frame / 20);
        }
    }
    json_t *result = run_on(&movie, _i, "");
    assert_near(result, "index", 0, 0.05 / sqrt(2));
    assert_near(result, "by_type/Zn", 0, 0.05 / sqrt(2));
    ck_assert_int_eq(integer_at(result, "pairs"), 70 * 69 / 2);
    ck_assert_uint_eq(length_at(result, "warnings"), 0);
}
END_TEST

START_TEST(cold_far_and_tumbling_bodies_keep_their_digits) {
    SKIP_UNLESS_SUPPORTED(_i)
    const double amplitudes[] = {0, 1e-6, 1e-3};
    for (size_t a = 0; a < 3; a++) {
        struct movie movie = movie_of_crystal(125, 70, amplitudes[a], a);
        for (size_t frame = 0; frame < movie.frames; frame++) {
            double angle = 0.37 * (double)frame;
            for (size_t atom = 0; atom < movie.atoms; atom++) {
                double *p = movie_at(&movie, frame, atom), x = p[0], y = p[1];
                p[0] = x * cos(angle) - y * sin(angle) + 1e6 + 1234.5 * (double)frame;
                p[1] = x * sin(angle) + y * cos(angle) - 3e5;
            }
        }
        assert_accurate(&movie, _i);
    }
}
END_TEST

START_TEST(fragments_far_apart_and_odd_units_keep_their_digits) {
    SKIP_UNLESS_SUPPORTED(_i)
    const double units[] = {1, 1e-10, 1e-20, 1e6};
    for (size_t u = 0; u < 4; u++) {
        struct movie movie = movie_of_crystal(90, 80, 0.01, u);
        for (size_t k = 0; k < movie.atoms * movie.frames; k++) {
            for (int c = 0; c < 3; c++) {
                double away = u % 2 == 0 && k % movie.atoms % 2 ? 1e5 : 0;
                movie.positions[k][c] = (movie.positions[k][c] + away) * units[u];
            }
        }
        assert_accurate(&movie, _i);
    }
}
END_TEST

START_TEST(one_wild_frame_costs_no_digits) {
    SKIP_UNLESS_SUPPORTED(_i)
    const size_t wild[] = {0, 10, 32, 63};
    for (size_t w = 0; w < 4; w++) {
        struct movie movie = movie_of_crystal(50, 130, 1e-4, w);
        for (size_t k = 0; k < 3 * movie.atoms; k++) {
            movie_at(&movie, wild[w], k / 3)[k % 3] *= 3;
        }
        assert_accurate(&movie, _i);
    }
}
END_TEST

START_TEST(a_long_run_does_not_drift) {
    SKIP_UNLESS_SUPPORTED(_i)
    struct movie movie = movie_of_crystal(4, 60000, 0.002, 3);
    json_t *result = run_on(&movie, _i, "&per_frame=true&every=7001");
    assert_matches(result, &movie, (struct definition){0});
    assert_near(result, "per_frame/7", 0,
                reference_of(&movie, (struct definition){.frames = 8 * 7001})->index);
}
END_TEST

START_TEST(still_and_coincident_pairs_count_as_zero) {
    SKIP_UNLESS_SUPPORTED(_i)
    struct movie still = movie_of_crystal(40, 100, 0, 1);
    movie_shift(&still, 0.1, 0.2, 0.3);
    json_t *result = run_on(&still, _i, "&per_frame=true");
    ck_assert(number_at(result, "index") == 0 && number_at(result, "per_frame/80") == 0);
    ck_assert(!has_warning(result, "coincident_atoms"));

    struct movie movie = movie_of_crystal(40, 100, 0.1, 1);
    for (size_t frame = 0; frame < movie.frames; frame++) {
        memcpy(movie_at(&movie, frame, 1), movie_at(&movie, frame, 0), sizeof(double[3]));
        memcpy(movie_at(&movie, frame, 39), movie_at(&movie, frame, 2), sizeof(double[3]));
    }
    result = run_on(&movie, _i, "&per_frame=true");
    assert_matches(result, &movie, (struct definition){0});
    assert_near(result, "per_frame/9", 0,
                reference_of(&movie, (struct definition){.frames = 10})->index);
    ck_assert_str_eq(text_at(result, "warnings/0/code"), "coincident_atoms");
    ASSERT_CONTAINS(text_at(result, "warnings/0/message"), "2 of the pairs");
}
END_TEST

static void assert_series(const json_t *result, const struct movie *movie, size_t every) {
    size_t rows = (movie->frames + every - 1) / every;
    ck_assert_uint_eq(length_at(result, "per_frame"), rows);
    ck_assert_uint_eq(length_at(result, "series_frames"), rows);
    for (size_t row = 0; row < rows; row++) {
        size_t frames = row + 1 < rows ? (row + 1) * every : movie->frames;
        const struct reference *reference =
            reference_of(movie, (struct definition){.frames = frames});
        assert_near(result, "series_frames/%zu", row, (double)frames - 1);
        assert_near(result, "per_frame/%zu", row, reference->index);
        const json_t *atoms = json_array_get(json_find(result, "per_atom_per_frame"), row);
        for (size_t atom = 0; atoms && atom < movie->atoms; atom++) {
            assert_near(atoms, "%zu", atom, reference->per_atom[atom]);
        }
    }
    ck_assert(json_equal(json_array_get(json_at(result, "per_frame"), rows - 1),
                         json_at(result, "index")));
}

START_TEST(series_match_the_definition_in_every_row) {
    SKIP_UNLESS_SUPPORTED(_i)
    const size_t cases[][3] = {{5, 140, 1}, {37, 135, 1}, {50, 128, 8}, {70, 300, 90}, {20, 9, 50}};
    for (size_t c = 0; c < 10; c++) {
        const size_t *sizes = cases[c / 2];
        struct movie movie = movie_of_crystal(sizes[0], sizes[1], 0.1, c);
        movie_diffuse(&movie, 60, 100, 0.2, c);
        char more[80];
        snprintf(more, sizeof more, "&per_frame=true&every=%zu&per_atom_per_frame=%s", sizes[2],
                 c % 2 ? "true" : "false");
        json_t *result = run_on(&movie, _i, more);
        assert_series(result, &movie, sizes[2]);
        ck_assert(c % 2 == 0 ||
                  length_at(result, "per_atom_per_frame") == length_at(result, "per_frame"));
    }
}
END_TEST

START_TEST(each_window_stands_on_its_own) {
    SKIP_UNLESS_SUPPORTED(_i)
    struct movie movie = movie_of_crystal(45, 411, 0.1, 2);
    movie_diffuse(&movie, 200, 411, 0.2, 2);
    const size_t windows[] = {2, 7, 64, 65, 150, 411};
    for (size_t w = 0; w < 6; w++) {
        char more[64];
        size_t window = windows[w];
        snprintf(more, sizeof more, "&window=%zu&temperature=1000,180", window);
        json_t *result = run_on(&movie, _i, more);
        assert_matches(result, &movie, (struct definition){0});
        ck_assert_uint_eq(length_at(result, "windows/index"), 411 / window);
        for (size_t k = 0; k < 411 / window; k++) {
            assert_near(result, "windows/index/%zu", k,
                        reference_of(&movie, (struct definition){k * window, window})->index);
            assert_near(result, "windows/first_frame/%zu", k, (double)(k * window));
            assert_near(result, "windows/temperature/%zu", k,
                        1000 - (double)(2 * k * window + window - 1));
        }
    }
}
END_TEST

START_TEST(types_get_the_mean_of_their_atoms) {
    struct movie movie = movie_of_crystal(30, 20, 0.1, 5);
    json_t *result = run_on(&movie, INSTRUCTIONS_SCALAR, "");
    const struct reference *reference = reference_of(&movie, (struct definition){0});
    double sums[2] = {0};
    for (size_t atom = 0; atom < 30; atom++) {
        sums[atom % 3 == 2] += reference->per_atom[atom];
    }
    ck_assert_uint_eq(json_object_size(json_at(result, "by_type")), 2);
    assert_near(result, "by_type/Cu", 0, sums[0] / 20);
    assert_near(result, "by_type/Zn", 0, sums[1] / 10);
}
END_TEST

START_TEST(what_has_no_index_is_refused) {
    struct movie movie = movie_of_crystal(5, 10, 0.1, 1);
    const char *const cases[][3] = {
        {"&stop=1", "too_few_frames", "at least 2 frames"},
        {"&ids=3", "too_few_atoms", "at least 2 atoms"},
        {"&window=11", "too_few_frames", "longer than the run of 10"},
        {"&window=1", "invalid_parameter", "window"},
        {"&every=2", "invalid_parameter", "give step"},
        {"&temperature=1,2", "invalid_parameter", "needs window"},
        {"&window=2&temperature=9", "invalid_parameter", "two numbers"}};
    for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
        assert_problem(run_on(&movie, INSTRUCTIONS_SCALAR, cases[c][0]), cases[c][1], cases[c][2]);
    }
    assert_problem(analyse("lindemann", (struct trial){.max_output = 100},
                           "path=a.xyz&per_atom_per_frame=true"),
                   "too_large", "--max-output");
    movie = movie_of_crystal(5, 300, 0.1, 1);
    movie_write(&movie, "a.xyz");
    assert_problem(analyse("lindemann", (struct trial){.max_output = 1000, .interrupted = true},
                           "path=a.xyz&per_frame=true"),
                   "too_large", "--max-output");
    write_text("b.xyz", "2\n\nH 0 0 0\nH 1 0 0\n3\n\nH 0 0 0\nH 1 0 0\nH 2 0 0\n");
    assert_problem(analyse("lindemann", (struct trial){0}, "path=b.xyz"), "atoms_changed",
                   "frame 1");
}
END_TEST

void add_tests(TCase *tests) {
    const TTest *on_each_kernel[] = {random_sizes_match_the_definition,
                                     a_breathing_body_has_its_closed_form,
                                     cold_far_and_tumbling_bodies_keep_their_digits,
                                     fragments_far_apart_and_odd_units_keep_their_digits,
                                     one_wild_frame_costs_no_digits,
                                     a_long_run_does_not_drift,
                                     still_and_coincident_pairs_count_as_zero,
                                     series_match_the_definition_in_every_row,
                                     each_window_stands_on_its_own,
                                     NULL};
    for (const TTest **test = on_each_kernel; *test; test++) {
        tcase_add_loop_test(tests, *test, 0, INSTRUCTION_SETS);
    }
    tcase_add_test(tests, types_get_the_mean_of_their_atoms);
    tcase_add_test(tests, what_has_no_index_is_refused);
}
