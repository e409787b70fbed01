/* The fit of a step, on made-up curves. */
#include "core/analysis/lindemann/step_fit.h"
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

/* The logarithm of such a curve is the sum of its parts, and a part that is zero is left out. */
struct shape {
    size_t count;
    double factor, centre, width; /* These make a logistic step. */
    double zigzag;                /* It is added to and taken from the points in turn. */
    double slope, root;           /* The background is exp(slope x) x^root, for x from 0 to 1. */
    double overshoot, fading;     /* This much more follows the step, and falls by e in `fading`. */
    double late_factor, late;     /* The points from `late` on are multiplied by this. */
};

static const double *draw_shape(struct shape shape) {
    static double values[LONGEST];
    for (size_t k = 0; k < shape.count; k++) {
        double x = ((double)k + 0.5) / (double)shape.count, after = (double)k - shape.centre;
        double height = log(shape.factor);
        if (shape.fading > 0) {
            height += shape.overshoot * exp(-fmax(0, after) / shape.fading);
        }
        values[k] = exp(height / (1 + pow(81, -after / shape.width)) + shape.slope * x +
                        (k % 2 ? shape.zigzag : -shape.zigzag)) *
                    pow(x, shape.root) *
                    (shape.late > 0 && (double)k >= shape.late ? shape.late_factor : 1);
    }
    return values;
}

/* Each threshold has a curve that only just passes it, and one that only just fails it. */
static const struct {
    const char *name;
    struct shape step, no_step;
} THRESHOLDS[] = {
    {"FADED_POINTS", {22, 1.35, 17, 3}, {22, 1.15, 18.5, 1, .overshoot = 0.2, .fading = 2}},
    {"MAX_SETTLING_FACTOR", {18, 0.38, 4, 2}, {26, 0.41, 2, 1}},
    {"MIN_FACTOR", {13, 1.55, 6.5, 4}, {15, 1.45, 2.5, 5}},
    {"MIN_FADING_GAIN",
     {20, 3.9, 3, 1, .zigzag = 0.2, .root = 1, .overshoot = 1.1, .fading = 5},
     {18, 1.1, 2.5, 1, .zigzag = 0.1, .root = 0.5, .overshoot = 1.1, .fading = 4}},
    {"MIN_GAIN", {16, 2.2, 11, 4, .zigzag = 0.06}, {17, 3.65, 13.5, 4, .zigzag = 0.13}},
    {"MIN_HEIGHT_OVER_SCATTER",
     {17, 1.7, 6.5, 1, .zigzag = 0.12},
     {26, 1.65, 17, 1, .zigzag = 0.12}},
    {"MIN_LASTING_SHARE", {29, 2.85, 15, 3, .slope = -1.4}, {31, 3, 19, 1, .slope = -2}},
    {"MIN_LOCAL_FACTOR", {26, 2.3, 23, 3}, {21, 0.45, 17.5, 4}},
    {"MIN_OVERALL_SHARE",
     {15, 3.8, 5, 1, .late_factor = 0.6, .late = 9},
     {13, 3.2, 8, 1, .slope = -1.2}},
    {"MIN_SIDE", {31, 3.1, 28.7, 1}, {17, 1.85, 14, 5}},
    {"SETTLING_SHARE", {23, 0.56, 6, 1}, {19, 0.54, 4.5, 1}},
    {"MIN_FADING_POINTS",
     {16, 1.3, 6.3, 4, .overshoot = 0.9, .fading = 6},
     {15, 1.2, 6.9, 3, .overshoot = 0.3, .fading = 1}},
    {"OUTER_SHARE",
     {16, 1.2, 2.2, 1, .overshoot = 0.3, .fading = 6},
     {20, 2, 15, 4, .slope = -0.4}},
};

START_TEST(each_threshold_parts_two_curves) {
    struct shape yes = THRESHOLDS[_i].step, no = THRESHOLDS[_i].no_step;
    struct step step;
    ck_assert_msg(step_find(draw_shape(yes), yes.count, &step), "%s is too strict: %s",
                  THRESHOLDS[_i].name, step.why_none);
    ck_assert_double_eq_tol(step.centre, yes.centre, 1);
    ck_assert_msg(!step_find(draw_shape(no), no.count, &step), "%s is too lax",
                  THRESHOLDS[_i].name);
}
END_TEST

static struct step step_of(struct shape shape) {
    struct step step;
    ck_assert_msg(step_find(draw_shape(shape), shape.count, &step), "%s", step.why_none);
    return step;
}

START_TEST(a_step_with_no_noise_is_found_exactly) {
    struct step step = step_of((struct shape){40, 3, 17.3, 5.3});
    ck_assert_double_eq_tol(step.centre, 17.3, 0.008);
    ck_assert_double_eq_tol(step.width, 5.3, 0.01);
    ck_assert_double_eq_tol(step.after / step.before, 3, 0.005);
    ck_assert(step.bound == WIDTH_FREE && !step.has_few_points);

    /* This is the quickest fading that is tried. */
    step = step_of((struct shape){64, 1.1, 30.5, 1, .slope = 0.35, .overshoot = 0.6, .fading = 2});
    ck_assert_double_eq_tol(step.after / step.before, 1.1 * exp(0.6), 0.02);

    ck_assert(step_find((double[]){0, 0, 0, 0, 5, 5, 5, 5}, 8, &step));
    ck_assert_double_eq_tol(sqrt(step.before * step.after), 0.05, 0.001);
}
END_TEST

START_TEST(a_width_at_either_bound_is_marked) {
    struct step step = step_of((struct shape){41, 5, 19.5, 0.2});
    ck_assert(step.bound == WIDTH_NARROWEST && step.width == 1);
    ck_assert(step_of((struct shape){41, 5, 19.5, 1.06}).bound == WIDTH_FREE);
    ck_assert(step_of((struct shape){41, 5, 19.5, 7.6}).bound == WIDTH_FREE);
    step = step_of((struct shape){41, 5, 19.5, 11});
    ck_assert(step.bound == WIDTH_WIDEST);
    ck_assert_double_eq_tol(step.width, 8, 0.1);

    /* A longer curve is averaged in pairs. */
    ck_assert_double_eq(step_of((struct shape){256, 5, 99.5, 0.2}).width, 1);
    ck_assert_double_eq(step_of((struct shape){257, 5, 99.5, 0.2}).width, 2);
}
END_TEST

START_TEST(a_step_on_few_points_is_marked) {
    ck_assert(step_of((struct shape){15, 4, 7.5, 1}).has_few_points);
    ck_assert(!step_of((struct shape){16, 4, 7.5, 1}).has_few_points);
    ck_assert(step_of((struct shape){30, 4, 26.1, 1}).has_few_points);
    ck_assert(!step_of((struct shape){30, 4, 25.9, 1}).has_few_points);
}
END_TEST

START_TEST(a_run_that_melts_and_freezes_is_said_to) {
    const struct shape loops[] = {{60, 4, 19.5, 2, 0.03, .late_factor = 0.25, .late = 42},
                                  {60, 0.55, 19.5, 2, 0.01, .late_factor = 1.8, .late = 42}};
    struct step step;
    for (size_t k = 0; k < COUNT_OF(loops); k++) {
        ck_assert(!step_find(draw_shape(loops[k]), 60, &step));
        ASSERT_CONTAINS(step.why_none, "both melts and freezes; the melting analysis");
    }
    ck_assert(!step_find(draw_shape((struct shape){60, 1, 0, 1, 0.03, 1}), 60, &step));
    ASSERT_CONTAINS(step.why_none, "a smooth curve fits");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, each_threshold_parts_two_curves, 0, COUNT_OF(THRESHOLDS));
    tcase_add_test(tests, a_step_with_no_noise_is_found_exactly);
    tcase_add_test(tests, a_width_at_either_bound_is_marked);
    tcase_add_test(tests, a_step_on_few_points_is_marked);
    tcase_add_test(tests, a_run_that_melts_and_freezes_is_said_to);
    tcase_add_test(tests, steps_up_and_down_are_found_at_any_level);
    tcase_add_test(tests, noise_bends_spikes_and_bumps_are_no_step);
    tcase_add_test(tests, a_step_that_overshoots_is_found_unless_it_falls_all_the_way_back);
    tcase_add_test(tests, a_ramp_from_or_to_zero_kelvin_has_a_step_only_if_it_melts);
}
