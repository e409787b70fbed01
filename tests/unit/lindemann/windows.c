/* The windows of a job: each atom's index in them, their step, and the warnings about it. */
#include "tests/unit/lindemann/reference.h"

static json_t *run_sample(struct trial trial, const char *more) {
    return analyse("lindemann", trial, "path=%s/sample/copper.lammpstrj&window=10%s", SOURCE_ROOT,
                   more);
}

START_TEST(the_sample_melts_where_its_energy_jumps) {
    /* The jump in the potential energy that LAMMPS logged for this run; see sample/README.md. */
    const double energy_jump = 900;
    json_t *result = run_sample((struct trial){0}, "&temperature=500,1200");
    ck_assert_double_eq_tol(number_at(result, "melting/temperature"), energy_jump, 25);
    ck_assert_str_eq(text_at(result, "melting/direction"), "melting");
    ck_assert_uint_eq(length_at(result, "warnings"), 0);
    ck_assert(
        has_warning(run_sample((struct trial){0}, "&temperature=1200,500"), "step_against_ramp"));
}
END_TEST

START_TEST(a_solid_or_liquid_stretch_has_no_transition_until_it_is_continued) {
    json_t *solid = run_sample((struct trial){.keep_as = "solid"}, "&stop=120");
    ck_assert(json_is_null(json_at(solid, "melting")) && has_warning(solid, "no_transition"));
    ck_assert(json_is_null(json_at(run_sample((struct trial){0}, "&start=190"), "melting")));
    assert_same_result(run_sample((struct trial){0}, ""),
                       run_sample((struct trial){.continue_from = "solid"}, "&start=120"));
}
END_TEST

START_TEST(a_particle_that_settles_does_not_freeze) {
    for (int window = 4; window <= 8; window++) {
        json_t *result =
            analyse("lindemann", (struct trial){0},
                    "path=%s/sample/copper.lammpstrj&stop=140&window=%d", SOURCE_ROOT, window);
        ck_assert(json_is_null(json_at(result, "melting")));
    }
}
END_TEST

START_TEST(a_ramp_that_is_continued_needs_its_new_end) {
    run_sample((struct trial){.keep_as = "first"}, "&stop=140&temperature=500,850");
    struct trial trial = {.continue_from = "first"};
    ck_assert(has_warning(run_sample(trial, "&start=140&temperature=500,850"), "ramp_stretched"));
    assert_same_result(run_sample((struct trial){0}, "&temperature=500,1200"),
                       run_sample(trial, "&start=140&temperature=500,1200"));
}
END_TEST

START_TEST(freezing_is_found_on_a_cooling_ramp) {
    struct movie movie = movie_of_crystal(40, 301, 0.1, 1);
    movie_diffuse(&movie, 0, 120, 0.5, 1);
    movie_write(&movie, "a.xyz");
    json_t *result =
        analyse("lindemann", (struct trial){0}, "path=a.xyz&window=10&temperature=900,300");
    ck_assert_str_eq(text_at(result, "melting/direction"), "freezing");
    ck_assert_double_eq_tol(number_at(result, "melting/frame"), 120, 5);
    assert_near(result, "melting/temperature", 0, 900 - 2 * number_at(result, "melting/frame"));
}
END_TEST

START_TEST(each_atom_has_its_index_in_each_window) {
    struct movie movie = movie_of_crystal(64, 250, 0.05, 1);
    movie_diffuse(&movie, 100, 250, 0.05, 1);
    movie_write(&movie, "a.xyz");
    const size_t window = _i % 2 ? 70 : 9;
    const double cutoff = _i / 2 ? 3 : 0;
    json_t *result =
        analyse("lindemann", (struct trial){2}, "path=a.xyz&per_atom_per_window=true&window=%zu%s",
                window, cutoff > 0 ? "&cutoff=3" : "");
    ck_assert_uint_eq(length_at(result, "windows/per_atom"), 250 / window);
    ck_assert_uint_eq(length_at(result, "ids"), 64);
    for (size_t w = 0; w < 250 / window; w++) {
        const struct reference *expected =
            reference_of(&movie, (struct definition){w * window, window, cutoff});
        const json_t *row = json_array_get(json_at(result, "windows/per_atom"), w);
        for (size_t atom = 0; atom < 64; atom++) {
            assert_near(row, "%zu", atom, expected->per_atom[atom]);
        }
    }
    assert_problem(analyse("lindemann", (struct trial){0}, "path=a.xyz&per_atom_per_window=true"),
                   "invalid_parameter", "needs window");
}
END_TEST

static bool sample_warns(const char *more, const char *code) {
    return has_warning(run_sample((struct trial){0}, more), code);
}

START_TEST(a_ramp_over_a_slice_is_warned_of) {
    ck_assert(sample_warns("&temperature=500,1200&start=50", "ramp_spans_slice"));
    ck_assert(sample_warns("&temperature=500,1200&stop=250", "ramp_spans_slice"));
    ck_assert(!sample_warns("&temperature=500,1200&step=2", "ramp_spans_slice"));
    ck_assert(!sample_warns("&start=50", "ramp_spans_slice"));
}
END_TEST

START_TEST(shells_favour_the_core_unless_there_is_a_cutoff) {
    struct movie movie = movie_of_crystal(500, 200, 0.05, 1);
    movie_write(&movie, "a.xyz");
    json_t *all = analyse("lindemann", (struct trial){0}, "path=a.xyz&shells=3");
    json_t *local = analyse("lindemann", (struct trial){0}, "path=a.xyz&shells=3&cutoff=3");
    ck_assert(has_warning(all, "shells_favour_core") && !has_warning(local, "shells_favour_core"));
    ck_assert_double_gt(number_at(all, "shells/index/0"), 1.2 * number_at(all, "shells/index/2"));
    ck_assert_double_eq_tol(number_at(local, "shells/index/0") / number_at(local, "shells/index/2"),
                            1, 0.05);
}
END_TEST

START_TEST(a_fit_on_long_windows_is_warned_of) {
    struct movie movie = movie_of_crystal(40, 300, 0.1, 1);
    movie_diffuse(&movie, 0, 120, 0.5, 1);
    movie_write(&movie, "a.xyz");
    json_t *coarse = analyse("lindemann", (struct trial){0}, "path=a.xyz&window=30");
    ck_assert(has_warning(coarse, "few_windows") && has_warning(coarse, "width_at_bound"));
    ck_assert_double_eq_tol(number_at(coarse, "melting/width"), 30, 1);
    ck_assert(!has_warning(analyse("lindemann", (struct trial){0}, "path=a.xyz&window=10"),
                           "few_windows"));
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, each_atom_has_its_index_in_each_window, 0, 4);
    tcase_add_test(tests, a_ramp_over_a_slice_is_warned_of);
    tcase_add_test(tests, shells_favour_the_core_unless_there_is_a_cutoff);
    tcase_add_test(tests, a_fit_on_long_windows_is_warned_of);
    tcase_add_test(tests, a_particle_that_settles_does_not_freeze);
    tcase_add_test(tests, the_sample_melts_where_its_energy_jumps);
    tcase_add_test(tests, a_solid_or_liquid_stretch_has_no_transition_until_it_is_continued);
    tcase_add_test(tests, a_ramp_that_is_continued_needs_its_new_end);
    tcase_add_test(tests, freezing_is_found_on_a_cooling_ramp);
}
