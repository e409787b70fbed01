/* Each test runs twice: just below a threshold of the detector, and just above it. */
#include "core/analysis/melting/holds.h"
#include "core/analysis/melting/placing.h"
#include "core/analysis/melting/timeline.h"
#include "tests/unit/melting/sketch.h"

#define ABOVE (_i == 1)
#define NEAR(threshold) ((threshold) * (ABOVE ? 1.05 : 0.95))

static struct phase_labels labels;

static bool is_molten(size_t point) {
    phases_by_order(&curves, &labels);
    return labels.is_molten[point];
}

START_TEST(order_ends_at_a_fixed_likeness_or_half_that_of_a_good_crystal) {
    sketch_crystal(100, 1000);
    fill(curves.likeness, 50, 100, NEAR(0.375));
    ck_assert(is_molten(99) == !ABOVE);
    fill(curves.likeness, 0, 50, 0.9);
    fill(curves.likeness, 50, 100, NEAR(0.45));
    ck_assert(is_molten(99) == !ABOVE);
}

START_TEST(a_twentieth_of_the_run_shows_how_good_the_crystal_is) {
    sketch_crystal(101, 1000);
    fill(curves.likeness, 0, 101, 0.42);
    fill(curves.likeness, 0, ABOVE ? 6 : 5, 0.9);
    ck_assert(is_molten(99) == ABOVE);
}

START_TEST(the_middle_of_the_index_passes_over_its_extremes) {
    sketch_crystal(101, 1000);
    slope(curves.lindemann, 0, 101, 0.01, 1.01);
    curves.lindemann[32] = NEAR(sqrt(0.11 * 0.98));
    phases_by_index(&curves, &labels);
    ck_assert_double_eq_tol(labels.evidence[32], log(NEAR(1)) / 0.2, 1e-9);
}

START_TEST(a_short_visit_needs_a_deep_dip_and_a_deeper_one_with_few_atoms) {
    sketch_crystal(100, 1000);
    fill(curves.likeness, 50, 54, 0.375 - NEAR(0.0525));
    ck_assert(is_molten(51) == ABOVE);
    sketch_crystal(100, 16);
    fill(curves.likeness, 50, 54, 0.375 - NEAR(0.07));
    ck_assert(is_molten(51) == ABOVE);
}

START_TEST(a_short_rise_of_the_index_must_pass_well_beyond_its_middle) {
    sketch_crystal(100, 1000);
    fill(curves.lindemann, 80, 100, 0.2);
    fill(curves.lindemann, 30, 34, 0.1 * exp(NEAR(0.14)));
    phases_by_index(&curves, &labels);
    ck_assert(labels.is_molten[31] == ABOVE);
}

START_TEST(one_last_point_is_enough_only_among_few) {
    sketch_crystal(19, 1000);
    curves.likeness[18] = 0.375 - NEAR(0.06);
    ck_assert(is_molten(18) == ABOVE);
    sketch_crystal(ABOVE ? 20 : 19, 1000);
    set_molten(curves.count - 1, 1);
    ck_assert(is_molten(curves.count - 1) == !ABOVE);
}

START_TEST(flow_parts_a_liquid_from_a_glass_and_a_mixture_from_a_solid) {
    sketch_crystal(20, 1000);
    fill(curves.parted, 0, 20, 0.1);
    fill(curves.solid, 0, 20, NEAR(0.7));
    ck_assert_int_eq(phase_of(&curves, 0, 20), ABOVE ? PHASE_SOLID : PHASE_MIXED);
    melt(0, 20);
    slope(curves.parted, 0, 20, 0, NEAR(0.04) / 0.8);
    ck_assert_int_eq(phase_of(&curves, 0, 20), ABOVE ? PHASE_LIQUID : PHASE_AMORPHOUS);
}

START_TEST(the_start_of_a_run_is_judged_by_its_upper_quartile) {
    sketch_crystal(21, 1000);
    fill(curves.parted, 0, 21, 0.1);
    slope(curves.solid, 0, 21, NEAR(0.7) - 0.3, NEAR(0.7) + 0.1);
    ck_assert_int_eq(phase_of(&curves, 0, 21), ABOVE ? PHASE_SOLID : PHASE_MIXED);
    ck_assert_int_eq(phase_of(&curves, 1, 21), PHASE_MIXED);
}

static void sketch_visit(double atoms, size_t length) {
    sketch_crystal(400, atoms);
    melt(100, 100 + length);
}

START_TEST(only_a_small_system_flickers_and_only_briefly) {
    sketch_visit(NEAR(1000), 10);
    ck_assert_uint_eq(detect()->count, ABOVE ? 2 : 0);
    sketch_visit(100, ABOVE ? 40 : 36);
    ck_assert_uint_eq(detect()->count, ABOVE ? 2 : 0);
    sketch_visit(100, 60);
    slope(curves.temperature, 99, 161, 1000 - NEAR(120), 1000);
    ck_assert_uint_eq(detect()->count, ABOVE ? 2 : 0);
}

START_TEST(one_point_in_the_other_phase_widens_the_interval) {
    sketch_crystal(200, 100);
    melt(100, 200);
    curves.likeness[90] = 0.375 - NEAR(0.0375);
    ck_assert((detect()->items->frames[0] < 900) == ABOVE);
    curves.likeness[110] = 0.375 + NEAR(0.0375);
    ck_assert((detect()->items->frames[1] > 1100) == ABOVE);
}

START_TEST(a_fit_takes_a_fifth_of_the_run_on_each_side_and_at_least_six_points) {
    size_t half = ABOVE ? 50 : 10;
    sketch_crystal(2 * half, 1000);
    struct curve_part part =
        change_surroundings(&curves, (struct change){half, half, 1, 0, 2 * half}, curves.solid);
    ck_assert_uint_eq(half - part.first, ABOVE ? 20 : 6);
    ck_assert_uint_eq(part.end - half, ABOVE ? 20 : 6);
}

START_TEST(a_fit_keeps_a_third_of_the_way_from_the_next_change) {
    size_t way = ABOVE ? 24 : 12;
    sketch_crystal(100, 1000);
    struct curve_part part =
        change_surroundings(&curves, (struct change){50, 50, 1, 50 - way, 50 + way}, curves.solid);
    ck_assert_uint_eq(50 - part.first, ABOVE ? 16 : 8);
    ck_assert_uint_eq(part.end - 50, ABOVE ? 16 : 8);
}

static const struct change MIDDLE = {50, 50, 1, 0, 100};

static void sketch_step(double width) {
    sketch_crystal(100, 1000);
    for (size_t k = 0; k < 100; k++) {
        set_molten(k, step_at(k, 49.5, width));
    }
}

static struct transition place(double width) {
    struct transition transition = {true};
    transition_place(&curves, MIDDLE, (struct joined_lines){{49.5, width}}, &transition);
    return transition;
}

START_TEST(a_latent_heat_must_be_three_standard_errors) {
    sketch_step(0.25);
    for (size_t k = 0; k < 100; k++) {
        curves.energy[k] = k % 4 == 0 || k % 4 == 3 ? 0.01 : -0.01;
    }
    double error = joined_lines_fit(change_surroundings(&curves, MIDDLE, curves.energy),
                                    (struct step_shape){49.5, 0.25})
                       .error;
    ck_assert_double_eq_tol(error, 4 * 0.01 / sqrt(36), 2e-4);
    for (size_t k = 50; k < 100; k++) {
        curves.energy[k] += NEAR(3) * error;
    }
    struct transition found = place(0.25);
    ck_assert(found.shows[SIGNAL_ENERGY] == ABOVE && isnan(found.latent_heat) == !ABOVE);
    ck_assert_int_eq(found.doubt, ABOVE ? DOUBT_NONE : DOUBT_DISAGREEMENT);
}

START_TEST(the_interval_follows_the_width_of_the_step_down_to_three_points) {
    double width = ABOVE ? 5 : 1;
    sketch_step(0.25);
    struct transition found = place(width);
    ck_assert_double_eq_tol(found.frames[1] - found.frames[0], ABOVE ? 40 : 30, 0.5);
}

/* Half of the loss comes 14 points early. A few points that are higher than the rest do not set the
 * solid's level. */
START_TEST(only_a_large_loss_of_solid_widens_the_interval) {
    double loss = NEAR(0.4);
    sketch_step(0.25);
    fill(curves.solid, 0, 36, loss);
    fill(curves.solid, 36, 50, loss / 2);
    fill(curves.solid, 31, 34, 2 * loss);
    ck_assert_double_eq_tol(place(0.25).places[0], ABOVE ? 35.5 : 48, 0.05);
}

/* The first stage of the loss comes 14 points before the second. */
START_TEST(the_interval_covers_a_stage_that_is_a_fifth_of_the_change) {
    sketch_step(0.25);
    fill(curves.solid, 36, 50, 0.9 * (1 - NEAR(0.2)));
    ck_assert_double_eq_tol(place(0.25).places[0], ABOVE ? 35.5 : 48, 0.1);
    sketch_step(0.25);
    fill(curves.solid, 50, 57, 0.9 * NEAR(0.2));
    ck_assert_double_eq_tol(place(0.25).places[1], ABOVE ? 56.5 : 51, 0.1);
}

START_TEST(flicker_draws_the_transition_halfway_to_its_middle) {
    struct transition found = {true};
    sketch_step(0.25);
    transition_place(&curves, (struct change){ABOVE ? 48 : 44, ABOVE ? 56 : 52, 3, 0, 100},
                     (struct joined_lines){{49.5, 1}}, &found);
    ck_assert_double_eq_tol(found.place, ABOVE ? 50.5 : 48.5, 0.02);
}

START_TEST(a_measured_temperature_has_an_error_of_its_own) {
    sketch_step(0.25);
    slope(curves.temperature, 0, 100, 1000 - 49.5, 1000 + 49.5);
    curves.is_measured = ABOVE;
    struct transition found = place(0.25);
    ck_assert_double_eq_tol(found.temperatures[1] - found.temperatures[0], ABOVE ? 30 : 3, 0.01);
}

START_TEST(a_wide_interval_is_a_gradual_change) {
    sketch_step(NEAR(15) / 0.8);
    fill(curves.solid, 0, 100, 0.5);
    ck_assert((place(NEAR(15) / 0.8).doubt == DOUBT_GRADUAL) == ABOVE);
    sketch_step(0.25);
    slope(curves.temperature, 40, 60, 1000 - 9.5 * NEAR(40), 1000 + 9.5 * NEAR(40));
    ck_assert((place(0.25).doubt == DOUBT_GRADUAL) == ABOVE);
}

/* The phase changes halfway through the points, and the order has its step later, at `drop`.
 * Between two holds the transition lies at the step that was fitted. */
static double place_with_late_drop(size_t points, size_t drop) {
    sketch_crystal(points, 5000);
    melt(points / 2, points);
    fill(curves.temperature, 0, points, 900);
    fill(curves.temperature, 0, points / 4, 800);
    fill(curves.solid, 0, points, 0.5);
    slope(curves.likeness, 0, points, 0.425, 0.325);
    slope(curves.likeness, drop, points, 0.2, 0.16);
    return detect()->items->place;
}

START_TEST(a_step_is_looked_for_only_near_the_change_of_phase) {
    double found = place_with_late_drop(200, ABOVE ? 112 : 109);
    ck_assert_msg(ABOVE ? found <= 109.5 : found == 108.5, "it is at %g", found);
}

START_TEST(among_few_points_a_step_is_looked_for_within_two) {
    double found = place_with_late_drop(20, ABOVE ? 13 : 12);
    ck_assert_msg(ABOVE ? found <= 11.5 : found == 11.5, "it is at %g", found);
}

START_TEST(among_few_points_an_interval_of_four_is_gradual) {
    struct transition found = {true};
    sketch_crystal(20, 1000);
    fill(curves.solid, 0, 20, 0.5);
    transition_place(&curves, (struct change){10, 10, 1, 0, 20},
                     (struct joined_lines){{9.5, NEAR(4) / 0.8}}, &found);
    ck_assert((found.doubt == DOUBT_GRADUAL) == ABOVE);
}

START_TEST(intervals_further_apart_than_they_are_wide_are_two_events) {
    static struct transitions whole, of_type;
    whole = (struct transitions){1, {{true, 12, {10, 14}}}};
    of_type = (struct transitions){1, {{true, 16 + NEAR(4), {14 + NEAR(4), 18 + NEAR(4)}}}};
    transitions_adopt(&whole, &of_type);
    ck_assert_uint_eq(whole.count, ABOVE ? 2 : 1);
}

/* The solid has no order that q6 can see. */
static void sketch_index_jump(double atoms, double factor, bool is_melting) {
    sketch_crystal(100, atoms);
    melt(0, 100);
    size_t first = is_melting ? 0 : 50;
    fill(curves.lindemann, first, first + 50, 0.2 / factor);
    fill(curves.parted, first, first + 50, 0);
}

START_TEST(the_index_alone_must_jump_while_the_temperature_does_not) {
    sketch_index_jump(1000, NEAR(1.6), true);
    ck_assert_uint_eq(detect()->count, ABOVE);
    sketch_index_jump(1000, 3, true);
    fill(curves.temperature, 0, 50, 800);
    fill(curves.temperature, 50, 100, 800 * NEAR(1.25));
    ck_assert_uint_eq(detect()->count, !ABOVE);
}

START_TEST(a_jump_in_temperature_counts_within_two_points) {
    for (int is_later = 0; is_later < 2; is_later++) {
        size_t away = ABOVE ? 2 : 1;
        sketch_index_jump(1000, 3, true);
        fill(curves.temperature, 0, 100, 800);
        fill(curves.temperature, is_later ? 50 + away : 50 - away, 100, 1100);
        ck_assert_uint_eq(detect()->count, ABOVE);
    }
}

START_TEST(the_index_alone_does_not_melt_a_crystal) {
    sketch_index_jump(1000, 3, true);
    fill(curves.solid, 0, 100, NEAR(0.5));
    ck_assert_uint_eq(detect()->count, !ABOVE);
}

START_TEST(a_solid_has_solid_atoms_or_flows_less_than_its_liquid) {
    sketch_step(0.25);
    fill(curves.parted, 0, 100, 0.4);
    fill(curves.solid, 0, 50, NEAR(0.2));
    ck_assert_uint_eq(detect()->count, ABOVE);
    sketch_index_jump(1000, 3, true);
    fill(curves.parted, 0, 50, NEAR(0.2));
    ck_assert_uint_eq(detect()->count, !ABOVE);
    fill(curves.parted, 0, 50, 0.4);
    fill(curves.parted, 0, ABOVE ? 14 : 12, 0);
    ck_assert_uint_eq(detect()->count, ABOVE);
}

START_TEST(a_loss_of_order_that_nothing_else_shows_must_end_in_a_liquid) {
    sketch_step(0.25);
    fill(curves.lindemann, 0, 100, 0.0625);
    fill(curves.likeness, 0, 50, 0.9);
    fill(curves.likeness, 50, 100, NEAR(0.375));
    ck_assert_uint_eq(detect()->count, !ABOVE);
    ck_assert_int_eq(detect()->final, ABOVE ? PHASE_MIXED : PHASE_LIQUID);
    fill(curves.temperature, 0, 100, 1000);
    add_energy();
    ck_assert_uint_eq(detect()->count, 1);
}

static void sketch_index_rise(double atoms, double factor) {
    sketch_index_jump(atoms, 1, true);
    for (size_t k = 0; k < 100; k++) {
        double away = fmax(-20, fmin(20, (double)k - 49.5));
        double rate = (factor - 1) / (factor + 1) / 10;
        curves.lindemann[k] = 0.1 * (k < 70 ? 1 + rate * away : 1 / (1 - 20 * rate));
    }
}

START_TEST(in_a_small_cluster_a_steep_rise_of_the_index_is_enough) {
    sketch_index_rise(50, NEAR(2.4));
    ck_assert_uint_eq(detect()->count, ABOVE);
    sketch_index_rise(NEAR(100), 2.6);
    ck_assert_uint_eq(detect()->count, !ABOVE);
}

START_TEST(the_end_phases_are_those_of_most_of_a_short_stretch) {
    enum phase expected = ABOVE ? PHASE_AMORPHOUS : PHASE_SOLID;
    sketch_crystal(400, 1000);
    fill(curves.likeness, 0, ABOVE ? 21 : 19, 0.2);
    fill(curves.likeness, ABOVE ? 393 : 395, 400, 0.2);
    ck_assert(detect()->initial == expected && detect()->final == expected);
    sketch_crystal(30, 1000);
    fill(curves.likeness, 28, 30, ABOVE ? 0.1 : 0.2);
    ck_assert_int_eq(detect()->final, expected);
}

START_TEST(the_very_end_of_a_hold_belongs_to_the_next_step) {
    sketch_crystal(30, 1000);
    for (size_t hold = 0; hold < 3; hold++) {
        fill(curves.temperature, 10 * hold, 30, 600 + 100 * (double)hold);
    }
    double holds[2];
    ck_assert(holds_around(&curves, 19 + NEAR(0.25), true, holds));
    ck_assert(holds[0] == (ABOVE ? 700 : 600) && holds[1] == holds[0] + 100);
    ck_assert(!holds_around(&curves, 15, false, holds) && !holds_around(&curves, 5, true, holds));
}

START_TEST(a_long_ramp_between_holds_tells_more_than_they_do) {
    size_t ramp = ABOVE ? 5 : 4;
    sketch_crystal(40, 1000);
    fill(curves.temperature, 0, 40, 600);
    slope(curves.temperature, 9, 11 + ramp, 600, 900);
    fill(curves.temperature, 10 + ramp, 40, 900);
    double holds[2];
    ck_assert(holds_around(&curves, 12, true, holds) == !ABOVE);
}

START_TEST(a_fit_resolves_a_quarter_of_a_point_and_widths_a_third_apart) {
    struct step_shape shape = {20.25, ABOVE ? 0.25 * pow(1.3, 8) : 0.25};
    sketch_crystal(40, 1000);
    for (size_t k = 0; k < 40; k++) {
        curves.solid[k] = 1 + 2 * step_at(k, shape.centre, shape.width);
    }
    struct joined_lines fit = joined_lines_find((struct curve_part){curves.solid, 0, 40}, 20, 5, 1);
    ck_assert_double_eq_tol(fit.shape.centre, shape.centre, 1e-9);
    ck_assert_double_eq_tol(fit.shape.width, shape.width, 1e-9);
    ck_assert_double_eq_tol(fit.after - fit.before, 2, 1e-6);
}

START_TEST(a_wide_step_is_resolved_to_a_sixteenth_of_its_width) {
    double width = 0.25 * pow(1.3, 12), centre = 15 + (ABOVE ? 13 : 11) * width / 16;
    sketch_crystal(40, 1000);
    for (size_t k = 0; k < 40; k++) {
        curves.solid[k] = step_at(k, centre, width);
    }
    struct joined_lines fit = joined_lines_find((struct curve_part){curves.solid, 0, 40}, 20, 5, 1);
    ck_assert_double_eq_tol(fit.shape.centre, centre, 1e-9);
}

/* Two points follow the step. They keep half of their slope where they spread as much as the
 * weight that holds it, which is at a fifth of the part's reach. */
START_TEST(a_slope_that_rests_on_little_is_held_back) {
    size_t before = ABOVE ? 6 : 30;
    sketch_crystal(before + 2, 1000);
    fill(curves.solid, 0, before, 0);
    slope(curves.solid, before, before + 2, 1, 2);
    double reach = (double)before - 0.5, spread = 0.5 / (reach * reach);
    struct joined_lines fit = joined_lines_fit((struct curve_part){curves.solid, 0, before + 2},
                                               (struct step_shape){reach, 0.05});
    ck_assert_double_eq_tol(fit.after, 1.5 - spread / (spread + 0.02), 1e-6);
}

START_TEST(a_window_in_which_few_atoms_are_left_together_is_vapour) {
    static struct window_row rows[2];
    double numbers[2] = {0};
    rows[0].group[0] = (struct set_means){0.2, 0, 0.2, 1000};
    rows[1].group[0] = (struct set_means){0.2, 1, 0.9, NEAR(100)};
    struct timeline timeline = {2,
                                sizeof *rows / sizeof(double),
                                .rows = (double *)rows,
                                .frame = numbers,
                                .temperature = numbers,
                                .energy = numbers};
    timeline_curves(&timeline, 0, &curves);
    ck_assert(isnan(curves.likeness[1]) == !ABOVE);
    ck_assert(ABOVE || (detect()->count == 0 && phase_of(&curves, 1, 2) == PHASE_LIQUID));

    rows[0].group[1] = rows[0].group[0];
    rows[1].group[1] = rows[1].group[0];
    rows[1].group[1].atoms -= ABOVE;
    timeline_curves(&timeline, 1, &curves);
    ck_assert(curves.is_whole == !ABOVE);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, order_ends_at_a_fixed_likeness_or_half_that_of_a_good_crystal, 0, 2);
    tcase_add_loop_test(tests, a_twentieth_of_the_run_shows_how_good_the_crystal_is, 0, 2);
    tcase_add_loop_test(tests, the_middle_of_the_index_passes_over_its_extremes, 0, 2);
    tcase_add_loop_test(tests, a_short_visit_needs_a_deep_dip_and_a_deeper_one_with_few_atoms, 0,
                        2);
    tcase_add_loop_test(tests, a_short_rise_of_the_index_must_pass_well_beyond_its_middle, 0, 2);
    tcase_add_loop_test(tests, one_last_point_is_enough_only_among_few, 0, 2);
    tcase_add_loop_test(tests, flow_parts_a_liquid_from_a_glass_and_a_mixture_from_a_solid, 0, 2);
    tcase_add_loop_test(tests, the_start_of_a_run_is_judged_by_its_upper_quartile, 0, 2);
    tcase_add_loop_test(tests, only_a_small_system_flickers_and_only_briefly, 0, 2);
    tcase_add_loop_test(tests, one_point_in_the_other_phase_widens_the_interval, 0, 2);
    tcase_add_loop_test(tests, a_fit_takes_a_fifth_of_the_run_on_each_side_and_at_least_six_points,
                        0, 2);
    tcase_add_loop_test(tests, a_fit_keeps_a_third_of_the_way_from_the_next_change, 0, 2);
    tcase_add_loop_test(tests, a_latent_heat_must_be_three_standard_errors, 0, 2);
    tcase_add_loop_test(tests, the_interval_follows_the_width_of_the_step_down_to_three_points, 0,
                        2);
    tcase_add_loop_test(tests, only_a_large_loss_of_solid_widens_the_interval, 0, 2);
    tcase_add_loop_test(tests, the_interval_covers_a_stage_that_is_a_fifth_of_the_change, 0, 2);
    tcase_add_loop_test(tests, flicker_draws_the_transition_halfway_to_its_middle, 0, 2);
    tcase_add_loop_test(tests, a_measured_temperature_has_an_error_of_its_own, 0, 2);
    tcase_add_loop_test(tests, a_wide_interval_is_a_gradual_change, 0, 2);
    tcase_add_loop_test(tests, a_step_is_looked_for_only_near_the_change_of_phase, 0, 2);
    tcase_add_loop_test(tests, among_few_points_a_step_is_looked_for_within_two, 0, 2);
    tcase_add_loop_test(tests, among_few_points_an_interval_of_four_is_gradual, 0, 2);
    tcase_add_loop_test(tests, intervals_further_apart_than_they_are_wide_are_two_events, 0, 2);
    tcase_add_loop_test(tests, the_index_alone_must_jump_while_the_temperature_does_not, 0, 2);
    tcase_add_loop_test(tests, a_jump_in_temperature_counts_within_two_points, 0, 2);
    tcase_add_loop_test(tests, the_index_alone_does_not_melt_a_crystal, 0, 2);
    tcase_add_loop_test(tests, a_solid_has_solid_atoms_or_flows_less_than_its_liquid, 0, 2);
    tcase_add_loop_test(tests, a_loss_of_order_that_nothing_else_shows_must_end_in_a_liquid, 0, 2);
    tcase_add_loop_test(tests, in_a_small_cluster_a_steep_rise_of_the_index_is_enough, 0, 2);
    tcase_add_loop_test(tests, the_end_phases_are_those_of_most_of_a_short_stretch, 0, 2);
    tcase_add_loop_test(tests, the_very_end_of_a_hold_belongs_to_the_next_step, 0, 2);
    tcase_add_loop_test(tests, a_long_ramp_between_holds_tells_more_than_they_do, 0, 2);
    tcase_add_loop_test(tests, a_fit_resolves_a_quarter_of_a_point_and_widths_a_third_apart, 0, 2);
    tcase_add_loop_test(tests, a_wide_step_is_resolved_to_a_sixteenth_of_its_width, 0, 2);
    tcase_add_loop_test(tests, a_slope_that_rests_on_little_is_held_back, 0, 2);
    tcase_add_loop_test(tests, a_window_in_which_few_atoms_are_left_together_is_vapour, 0, 2);
}
