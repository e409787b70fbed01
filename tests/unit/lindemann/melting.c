/* The step in the windows' index: on made-up curves, and on the bundled run. */
#include "core/analysis/lindemann/melting.h"
#include "core/base/common.h"
#include "tests/unit/lindemann/reference.h"

#include <math.h>
#include <string.h>

enum { LONGEST = 5000 };

struct curve {
    size_t count;
    double level, factor, centre, width, noise;
};

/* A background that rises by half, times a logistic step, times noise. */
static const double *draw(struct curve curve, struct random *random) {
    static double values[LONGEST];
    for (size_t k = 0; k < curve.count; k++) {
        double risen = 1 / (1 + pow(81, (curve.centre - (double)k) / curve.width));
        values[k] = curve.level * (1 + 0.5 * (double)k / (double)curve.count) *
                    pow(curve.factor, risen) * exp(curve.noise * random_normal(random));
    }
    return values;
}

START_TEST(steps_up_and_down_are_found_at_any_level) {
    struct random random = {1};
    for (int round = 0; round < 100; round++) {
        size_t count = round ? 20 + random_below(&random, 100) : LONGEST;
        struct curve curve = {count,
                              pow(10, random_between(&random, -4, 0)),
                              pow(random_between(&random, 2.5, 6), round % 2 ? 1 : -1),
                              random_between(&random, 0.25, 0.75) * (double)count,
                              random_between(&random, 0.06, 0.15) * (double)count,
                              0.02};
        struct step step;
        ck_assert_msg(step_find(draw(curve, &random), count, &step), "%s", step.why_none);
        ck_assert_double_eq_tol(step.centre, curve.centre, 0.15 * curve.width);
        ck_assert_double_eq_tol(step.width, curve.width, 0.4 * curve.width);
        ck_assert_double_eq_tol(step.after / step.before, curve.factor, 0.15 * curve.factor);
    }
}
END_TEST

START_TEST(noise_bends_spikes_and_bumps_are_no_step) {
    struct random random = {2};
    struct step step;
    double values[200];
    for (int round = 0; round < 200; round++) {
        size_t count = 15 + random_below(&random, 100);
        memcpy(values, draw((struct curve){count, 0.1, 1, 0, 1, 0.04}, &random), sizeof values);
        for (size_t k = 0; k < count; k++) {
            double x = (double)k / (double)count;
            const double shapes[] = {1, 1 + 3 * x * x, k == count / 2 ? 5 : 1,
                                     k + 1 == count ? 5 : 1, x > 0.33 && x < 0.67 ? 4 : 1};
            values[k] *= shapes[round % 5];
        }
        ck_assert_msg(!step_find(values, count, &step), "round %d, %zu points", round, count);
    }
    ck_assert(!step_find((double[]){1, 1, 1, 5, 5, 5, 5}, 7, &step));
    ASSERT_CONTAINS(step.why_none, "at least 8 windows");
    ck_assert(!step_find((double[9]){0}, 9, &step));
    ck_assert(step_find((double[]){0, 0, 0, 0, 5, 5, 5, 5}, 8, &step));
    ck_assert_double_eq_tol(step.centre, 3.5, 0.01);
}
END_TEST

/* As in a bulk crystal that melts: its atoms' first neighbours drift away. */
START_TEST(a_step_that_overshoots_is_found_unless_it_falls_all_the_way_back) {
    struct random random = {3};
    for (int round = 0; round < 40; round++) {
        double values[60], centre = random_between(&random, 20, 40);
        bool lasts = round % 2;
        for (size_t k = 0; k < COUNT_OF(values); k++) {
            double after = (double)k - centre, lasting = lasts ? 0.15 : -0.3;
            double rise = after < 0 ? 0 : lasting + (0.8 - lasting) * exp(-after / 4);
            values[k] = 0.05 * exp(0.01 * (double)k + rise + 0.02 * random_normal(&random));
        }
        struct step step;
        ck_assert_msg(step_find(values, COUNT_OF(values), &step) == lasts, "round %d", round);
        if (lasts) {
            ck_assert_double_eq_tol(step.centre, centre, 1);
            ck_assert(step.after > 1.4 * step.before && step.after < 2.8 * step.before);
        }
    }
}
END_TEST

/* A solid's index goes as the root of the temperature, and it has bumps where it changes shape. */
START_TEST(a_ramp_from_or_to_zero_kelvin_has_a_step_only_if_it_melts) {
    struct random random = {4};
    for (int round = 0; round < 100; round++) {
        size_t count = 20 + random_below(&random, 80);
        bool melts = round % 2, cools = round / 2 % 2;
        double values[100], centre = random_between(&random, 0.5, 0.8) * (double)count;
        for (size_t k = 0; k < count; k++) {
            double x = ((double)k + 0.5) / (double)count, bump = x > 0.3 && x < 0.38 ? 1.3 : 1;
            values[cools ? count - 1 - k : k] = 0.04 * sqrt(x) * bump *
                                                (melts && (double)k > centre ? 4 : 1) *
                                                exp(0.04 * random_normal(&random));
        }
        struct step step;
        ck_assert_msg(step_find(values, count, &step) == melts,
                      "round %d: %zu points, at %g, from %g to %g", round, count, step.centre,
                      step.before, step.after);
        if (melts) {
            ck_assert_double_eq_tol(cools ? (double)count - 1 - step.centre : step.centre, centre,
                                    1);
            ck_assert((step.after < step.before) == cools);
        }
    }
}
END_TEST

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

void add_tests(TCase *tests) {
    tcase_add_test(tests, steps_up_and_down_are_found_at_any_level);
    tcase_add_test(tests, noise_bends_spikes_and_bumps_are_no_step);
    tcase_add_test(tests, a_step_that_overshoots_is_found_unless_it_falls_all_the_way_back);
    tcase_add_test(tests, a_ramp_from_or_to_zero_kelvin_has_a_step_only_if_it_melts);
    tcase_add_test(tests, a_particle_that_settles_does_not_freeze);
    tcase_add_test(tests, the_sample_melts_where_its_energy_jumps);
    tcase_add_test(tests, a_solid_or_liquid_stretch_has_no_transition_until_it_is_continued);
    tcase_add_test(tests, a_ramp_that_is_continued_needs_its_new_end);
    tcase_add_test(tests, freezing_is_found_on_a_cooling_ramp);
}
