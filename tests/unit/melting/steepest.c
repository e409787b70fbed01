/* Where a transition is placed when it has two stages. */
#include "core/analysis/melting/steepest.h"
#include "core/analysis/melting/placing.h"
#include "tests/unit/melting/sketch.h"

#include <stdlib.h>

#define AT(place) ((double[]){place, place})

/* Two sharp steps, whose smoothed slope is the sum of two Gaussians. */
struct two_stages {
    double place[2], height[2];
};

static int compare_numbers(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double expected_place(struct two_stages stages, double near, double deviation,
                             double reach) {
    enum { PLACES = 2001 };
    static double slope[PLACES], sorted[PLACES];
    double spacing = 2 * reach / (PLACES - 1), weights = 0, sum = 0;
    for (int p = 0; p < PLACES; p++) {
        slope[p] = 0;
        for (int s = 0; s < 2; s++) {
            double away = (near - reach + p * spacing - stages.place[s]) / deviation;
            slope[p] += stages.height[s] * exp(-away * away / 2);
        }
        sorted[p] = slope[p];
    }
    qsort(sorted, PLACES, sizeof *sorted, compare_numbers);
    for (int p = 0; p < PLACES; p++) {
        double weight = pow(fmax(0, slope[p] - sorted[PLACES / 2]), 2);
        weights += weight;
        sum += weight * (near - reach + p * spacing);
    }
    return sum / weights;
}

static double staged_at(struct two_stages stages, size_t point) {
    return stages.height[0] * ((double)point > stages.place[0]) +
           stages.height[1] * ((double)point > stages.place[1]);
}

/* The second stage is now within the smoothing, now at the end of the reach, and now beyond it. */
START_TEST(the_peak_is_that_of_the_smoothed_slope) {
    static const double seconds[] = {104.5, 117.5, 124.5, 134.5, 144.5, 169.5};
    struct two_stages stages = {{99.5, seconds[_i]}, {1, 0.8}};
    sketch_crystal(200, 1000);
    for (size_t k = 0; k < 200; k++) {
        curves.energy[k] = 5 - 0.01 * (double)k - staged_at(stages, k);
    }
    ck_assert_double_eq_tol(
        steepest_place((struct curve_part){curves.energy, 20, 180}, AT(99.5), -1),
        expected_place(stages, 99.5, 10, 36), 0.3);
}

/* The expected places are from slopes that NumPy's polyfit gave. */
START_TEST(a_few_points_are_smoothed_and_searched_all_the_same) {
    static const double values[] = {0, 0, 0, 0, 1, 1.8, 1.8, 1.8};
    ck_assert_double_eq_tol(steepest_place((struct curve_part){values, 0, 8}, AT(3.5), 1), 3.9153,
                            0.002);
    ck_assert_double_eq_tol(steepest_place((struct curve_part){values, 0, 8}, AT(1.5), 1), 3.1577,
                            0.002);
}

START_TEST(a_curve_with_no_peak_moves_nothing) {
    static const double level[8] = {0}, empty[] = {NAN, NAN, NAN, NAN, -INFINITY, NAN};
    ck_assert_double_eq(steepest_place((struct curve_part){level, 0, 8}, AT(3.25), 1), 3.25);
    ck_assert_double_eq(steepest_place((struct curve_part){empty, 0, 6}, AT(3.25), 1), 3.25);
}

static const struct two_stages ORDER_THEN_FLOW = {{199.5, 219.5}, {1 - 0.1 * 0.1, 4 * 0.2}};

static void sketch_order_then_flow(void) {
    sketch_crystal(400, 1000);
    slope(curves.temperature, 0, 400, 500, 1300);
    melt(200, 400);
    fill(curves.lindemann, 0, 220, 0.05);
    fill(curves.lindemann, 220, 400, 0.05 * exp(0.2));
}

static struct transition placed(void) {
    struct transition found = {true};
    transition_place(&curves, (struct change){200, 200, 1, 0, 400},
                     (struct joined_lines){{199.5, 0.25}}, &found);
    ck_assert(found.places[0] < 199.5 && found.places[1] > found.place);
    return found;
}

START_TEST(order_and_flow_stand_in_for_the_energy) {
    sketch_order_then_flow();
    ck_assert_double_eq_tol(placed().place, expected_place(ORDER_THEN_FLOW, 199.5, 10, 37.5), 0.15);
}

START_TEST(the_energy_decides_where_it_has_a_step_and_is_that_of_these_atoms) {
    sketch_order_then_flow();
    double without_energy = placed().place;
    for (size_t k = 0; k < 400; k++) {
        curves.energy[k] = k >= 204;
    }
    ck_assert_double_eq_tol(placed().place, 203.5, 0.05);
    curves.is_whole = false;
    ck_assert_double_eq(placed().place, without_energy);
    curves.is_whole = true;
    for (size_t k = 0; k < 400; k++) {
        curves.energy[k] = k % 20 < 10;
    }
    ck_assert(!placed().shows[SIGNAL_ENERGY]);
    ck_assert_double_eq(placed().place, without_energy);
}

START_TEST(the_start_of_a_hold_does_not_draw_the_transition) {
    sketch_order_then_flow();
    fill(curves.temperature, 0, 185, 600);
    fill(curves.temperature, 185, 400, 1200);
    add_energy();
    ck_assert_double_eq(placed().place, 199.5);
    ck_assert_double_eq(placed().temperature, 900);
}

/* The solid share falls to a half and then to nothing, in two steps of the same size. */
START_TEST(the_core_counts_for_more_than_the_surface_however_late_it_melts) {
    sketch_order_then_flow();
    fill(curves.lindemann, 0, 400, 0.1);
    fill(curves.solid, 0, 200, 1);
    fill(curves.solid, 200, 240, 0.5);
    struct two_stages stages = {{199.5, 239.5}, {0.25, 0.75}};
    ck_assert_double_eq_tol(placed().place, expected_place(stages, 218.75, 10, 56.75), 0.15);
}

START_TEST(a_change_that_begins_in_the_hold_before_is_in_doubt) {
    sketch_order_then_flow();
    melt(200, 400);
    fill(curves.temperature, 0, 100, 700);
    fill(curves.temperature, 100, 200, 800);
    fill(curves.temperature, 200, 400, 900);
    ck_assert_int_eq(placed().doubt, DOUBT_NONE);
    fill(curves.solid, 190, 200, 0.5);
    ck_assert_int_eq(placed().doubt, DOUBT_HOLDS);
    ck_assert_double_eq(placed().temperature, 850);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_core_counts_for_more_than_the_surface_however_late_it_melts);
    tcase_add_test(tests, a_change_that_begins_in_the_hold_before_is_in_doubt);
    tcase_add_loop_test(tests, the_peak_is_that_of_the_smoothed_slope, 0, 6);
    tcase_add_test(tests, a_few_points_are_smoothed_and_searched_all_the_same);
    tcase_add_test(tests, a_curve_with_no_peak_moves_nothing);
    tcase_add_test(tests, order_and_flow_stand_in_for_the_energy);
    tcase_add_test(tests, the_energy_decides_where_it_has_a_step_and_is_that_of_these_atoms);
    tcase_add_test(tests, the_start_of_a_hold_does_not_draw_the_transition);
}
