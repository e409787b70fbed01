/* Measured temperatures become the ramps and holds that the thermostat ran. */
#include "core/analysis/melting/smoothing.h"
#include "tests/support/suite.h"

#include <math.h>

enum { MOST = 200000 };

static double values[MOST];
static bool begins_stage[MOST];

static void smooth(size_t count) {
    struct fault fault = {0};
    ck_assert(smooth_temperatures(values, begins_stage, count, &fault));
}

static double protocol(size_t k, size_t count) {
    double share = (double)k / (double)count;
    return share < 0.25 ? 400 : share < 0.5 ? 700 : 900 + 1000 * (share - 0.5);
}

START_TEST(holds_come_out_level_and_ramps_straight) {
    static const size_t counts[] = {120, 1000, MOST};
    size_t count = counts[_i];
    struct random random = {3};
    for (size_t k = 0; k < count; k++) {
        values[k] = protocol(k, count) * (1 + 0.03 * random_normal(&random));
    }
    smooth(count);
    double worst = 0;
    for (size_t k = 0; k < count; k++) {
        worst = fmax(worst, fabs(values[k] / protocol(k, count) - 1));
    }
    /* This is three standard errors at the end of a line through a quarter of the values. */
    ck_assert_double_lt(worst, 3 * 0.06 / sqrt((double)count / 4));
    ck_assert(values[0] == values[count / 4 - 1] && values[count / 4] == values[count / 2 - 1]);
}

START_TEST(gaps_zeros_and_exact_values_stay) {
    struct random random = {2};
    for (size_t k = 0; k < 100; k++) {
        values[k] = k < 3 || k == 50 ? NAN : k < 10 ? 0 : 500 + 10 * random_normal(&random);
    }
    smooth(100);
    ck_assert(isnan(values[0]) && isnan(values[50]) && fabs(values[5]) < 1e-9);
    ck_assert(values[10] == values[49] && fabs(values[99] - 500) < 5);
    for (size_t k = 0; k < 100; k++) {
        values[k] = protocol(k, 100);
    }
    smooth(100);
    for (size_t k = 0; k < 100; k++) {
        ck_assert_double_eq_tol(values[k], protocol(k, 100), 1e-6);
    }
}

/* This scatter has no mean and no slope in any four values, and is taken for a deviation of SIGMA.
 */
static const double SIGMA = 1.023;

static double scatter(size_t k) {
    return k % 4 == 0 || k % 4 == 3 ? 1 : -1;
}

/* A slope must lower the squared error by 1.75 times the variance times the logarithm of the count.
 */
START_TEST(a_slope_must_pay_its_price) {
    double gain = 1.75 * log(96) * (_i ? 1.1 : 0.9), spread = 96 * (96 * 96 - 1) / 12.0;
    for (size_t k = 0; k < 96; k++) {
        values[k] = 1000 + scatter(k) + SIGMA * sqrt(gain / spread) * (double)k;
    }
    smooth(96);
    ck_assert((values[95] > values[0]) == _i);
}

/* Beyond a gap, a seventh of the values scatter more. From about 8 times as much on, they are left
 * out of the deviation, and a gentle slope in the rest can pay its price. */
START_TEST(wild_values_do_not_count_as_scatter) {
    double gain = 1.5 * 1.75 * log(115), spread = 96 * (96 * 96 - 1) / 12.0;
    for (size_t k = 0; k < 115; k++) {
        values[k] = 1000 + (k < 96 ? scatter(k) + SIGMA * sqrt(gain / spread) * (double)k
                                   : (_i ? 11 : 6) * scatter(k));
    }
    values[96] = NAN;
    smooth(115);
    ck_assert((values[95] > values[0]) == _i);
}

/* Where a stage begins, 0.5 in place of 1.75 is enough for a step. */
START_TEST(a_step_is_cheap_where_a_stage_begins) {
    double gain = 0.5 * log(96) * (_i ? 1.1 : 0.9);
    for (size_t k = 0; k < 96; k++) {
        values[k] = 1000 + scatter(k) + (k >= 48) * SIGMA * sqrt(gain / 24);
    }
    begins_stage[48] = true;
    smooth(96);
    ck_assert(values[0] == values[47] && (values[48] > values[47]) == _i);
}

/* Each swing carries over into the next value, and they grow where the sample has melted. */
START_TEST(a_swinging_thermostat_seldom_breaks_a_ramp) {
    struct random random = {5};
    int broken = 0;
    for (int run = 0; run < 100; run++) {
        double swing = 0;
        for (size_t k = 0; k < 80; k++) {
            swing = 0.15 * swing + (k < 50 ? 0.02 : 0.025) * random_normal(&random);
            values[k] = (1400 + 15 * (double)k) * (1 + swing);
        }
        smooth(80);
        broken += fabs(values[79] - values[0] - 79 * (values[1] - values[0])) > 1e-6;
    }
    ck_assert_int_le(broken, 25);
}

START_TEST(a_step_is_placed_exactly_among_a_thousand_values_and_to_a_thousandth_among_more) {
    size_t count = _i ? 1001 : 1000;
    for (size_t k = 0; k < count; k++) {
        values[k] = (k < 501 ? 500 : 600) + scatter(k);
    }
    smooth(count);
    ck_assert(values[0] == values[499] && values[502] == values[999]);
    ck_assert((values[500] == values[499]) == !_i);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, holds_come_out_level_and_ramps_straight, 0, 3);
    tcase_add_test(tests, a_swinging_thermostat_seldom_breaks_a_ramp);
    tcase_add_test(tests, gaps_zeros_and_exact_values_stay);
    tcase_add_loop_test(tests, a_slope_must_pay_its_price, 0, 2);
    tcase_add_loop_test(tests, wild_values_do_not_count_as_scatter, 0, 2);
    tcase_add_loop_test(tests, a_step_is_cheap_where_a_stage_begins, 0, 2);
    tcase_add_loop_test(
        tests, a_step_is_placed_exactly_among_a_thousand_values_and_to_a_thousandth_among_more, 0,
        2);
}
