/* Whole runs as the detector sees them, with noise. */
#include "core/base/common.h"
#include "tests/unit/melting/sketch.h"

enum { SEEDS = 4 };

/* With 201 points, the temperature rises by 4 a point. */
static void sketch_heating(size_t count, double atoms) {
    sketch_crystal(count, atoms);
    slope(curves.temperature, 0, count, 400, 1200);
}

static struct transitions *expect(int seed, size_t count, enum phase initial, enum phase final) {
    add_noise((uint64_t)seed);
    struct transitions *found = detect();
    ck_assert_uint_eq(found->count, count);
    ck_assert_str_eq(phase_names[found->initial], phase_names[initial]);
    ck_assert_str_eq(phase_names[found->final], phase_names[final]);
    return found;
}

static void assert_at(const struct transition *found, bool is_melting, double place, double error) {
    double temperature = curve_at(curves.temperature, curves.count, place);
    ck_assert_int_eq(found->is_melting, is_melting);
    ck_assert_double_eq_tol(found->frame, 10 * place, 10 * error);
    ck_assert(found->frames[0] <= 10 * place && 10 * place <= found->frames[1]);
    ck_assert(isnan(temperature)
                  ? isnan(found->temperature)
                  : found->temperatures[0] <= temperature && temperature <= found->temperatures[1]);
}

START_TEST(a_sharp_step_shows_in_every_signal) {
    sketch_heating(201, 1000);
    melt(120, 201);
    add_energy();
    const struct transition *found = expect(_i, 1, PHASE_SOLID, PHASE_LIQUID)->items;
    assert_at(found, true, 119.5, 0.6);
    ck_assert_double_eq_tol(found->temperature, 878, 3);
    ck_assert_double_lt(found->temperatures[1] - found->temperatures[0], 20);
    ck_assert_double_eq_tol(found->latent_heat, LATENT_HEAT, 0.003);
    ck_assert(found->shows[SIGNAL_SOLID] && found->shows[SIGNAL_LINDEMANN] &&
              found->shows[SIGNAL_ENERGY]);
    ck_assert_int_eq(found->doubt, DOUBT_NONE);
    ck_assert(found->index_before < 0.06 && found->index_after > 0.18);
}

START_TEST(a_broad_step_is_one_gradual_transition) {
    sketch_heating(201, 2000);
    for (size_t k = 0; k < 201; k++) {
        set_molten(k, step_at(k, 80, 36));
    }
    const struct transition *found = expect(_i, 1, PHASE_SOLID, PHASE_LIQUID)->items;
    assert_at(found, true, 80, 6);
    ck_assert_int_eq(found->doubt, DOUBT_GRADUAL);
}

START_TEST(every_cycle_has_its_own_two) {
    sketch_crystal(390, 500);
    for (size_t first = 0; first < 390; first += 130) {
        slope(curves.temperature, first, first + 65, 400, 1200);
        slope(curves.temperature, first + 65, first + 130, 1200, 400);
        melt(first + 45, first + 110);
    }
    add_energy();
    const struct transition *found = expect(_i, 6, PHASE_SOLID, PHASE_SOLID)->items;
    for (int cycle = 0; cycle < 3; cycle++, found += 2) {
        assert_at(&found[0], true, 130 * cycle + 44.5, 0.6);
        assert_at(&found[1], false, 130 * cycle + 109.5, 0.6);
        ck_assert_double_eq_tol(found[1].latent_heat, LATENT_HEAT, 0.01);
    }
}

START_TEST(flicker_is_one_transition_that_covers_it) {
    sketch_heating(201, 55);
    melt(100, 106);
    melt(111, 117);
    melt(122, 201);
    const struct transition *found = expect(_i, 1, PHASE_SOLID, PHASE_LIQUID)->items;
    assert_at(found, true, 110.5, 8);
    ck_assert(found->frames[0] < 995 && found->frames[1] > 1215);
    ck_assert_int_eq(found->doubt, DOUBT_FLICKER);

    sketch_heating(201, 55);
    melt(100, 106);
    ck_assert(expect(_i, 0, PHASE_SOLID, PHASE_SOLID)->flickers_back);
}

static struct transitions melting_at(size_t point, int seed) {
    sketch_heating(201, 500);
    melt(point, 201);
    add_noise((uint64_t)seed);
    return *detect();
}

START_TEST(the_whole_adopts_what_only_a_type_shows) {
    static struct transitions whole, shell, core;
    whole = melting_at(150, _i), shell = melting_at(60, _i + 10), core = melting_at(152, _i + 20);
    transitions_adopt(&whole, &core);
    transitions_adopt(&whole, &shell);
    transitions_adopt(&whole, &shell);
    ck_assert_uint_eq(whole.count, 2);
    assert_at(&whole.items[0], true, 59.5, 0.6);
    assert_at(&whole.items[1], true, 149.5, 0.6);
}

START_TEST(a_particle_that_melts_on_a_larger_support_leaves_a_mixture) {
    sketch_heating(201, 2000);
    for (size_t k = 100; k < 201; k++) {
        set_molten(k, 0.3);
    }
    expect(_i, 0, PHASE_SOLID, PHASE_MIXED);
}

START_TEST(a_glass_does_not_freeze) {
    sketch_crystal(201, 1000);
    melt(0, 201);
    slope(curves.temperature, 0, 201, 1500, 300);
    slope(curves.lindemann, 0, 140, 0.25, 0.05);
    slope(curves.lindemann, 140, 201, 0.05, 0.03);
    slope(curves.parted, 0, 140, 0.5, 0);
    fill(curves.parted, 140, 201, 0);
    expect(_i, 0, PHASE_LIQUID, PHASE_AMORPHOUS);
}

START_TEST(an_instant_quench_does_not_freeze) {
    sketch_crystal(100, 1000);
    melt(0, 100);
    fill(curves.temperature, 0, 50, _i % 2 ? 1500 : NAN);
    fill(curves.temperature, 50, 100, _i % 2 ? 300 : NAN);
    fill(curves.lindemann, 50, 100, 0.04);
    fill(curves.parted, 50, 100, 0);
    expect(_i, 0, PHASE_LIQUID, PHASE_AMORPHOUS);
}

START_TEST(loss_of_order_without_flow_is_no_melting) {
    for (int seed = 0; seed < 25; seed++) {
        sketch_crystal(60, 1000);
        fill(curves.likeness, 30, 60, 0.2);
        fill(curves.solid, 30, 60, 0.02);
        expect(25 * _i + seed, 0, PHASE_SOLID, PHASE_AMORPHOUS);
    }
}

START_TEST(a_run_may_begin_half_molten) {
    sketch_heating(201, 2000);
    for (size_t k = 0; k < 201; k++) {
        set_molten(k, k < 100 ? 0.4 : 1);
    }
    assert_at(expect(_i, 1, PHASE_MIXED, PHASE_LIQUID)->items, true, 99.5, 1);
}

START_TEST(any_number_of_points_will_do) {
    static const size_t counts[] = {2, 3, 4, 7, 19, 20, MAX_POINTS_OF_CURVES};
    for (size_t c = 0; c < COUNT_OF(counts); c++) {
        size_t count = counts[c], half = count / 2;
        sketch_heating(count, 1000);
        melt(half, count);
        assert_at(expect(_i, 1, PHASE_SOLID, PHASE_LIQUID)->items, true, (double)half - 0.5, 0.6);
    }
    sketch_crystal(1, 1000);
    expect(_i, 0, PHASE_SOLID, PHASE_SOLID);
}

START_TEST(gaps_make_no_transition_and_hide_none) {
    sketch_heating(201, 1000);
    melt(120, 201);
    add_energy();
    double *gapped[] = {curves.likeness, curves.solid,  curves.lindemann,
                        curves.atoms,    curves.parted, curves.energy};
    for (size_t g = 0; g < COUNT_OF(gapped); g++) {
        fill(gapped[g], 0, 2, NAN);
        fill(gapped[g], 50, 60, NAN);
        fill(gapped[g], 112, 115, NAN);
        fill(gapped[g], 130, 150, NAN);
    }
    assert_at(expect(_i, 1, PHASE_SOLID, PHASE_LIQUID)->items, true, 119.5, 0.6);
}

START_TEST(a_step_at_the_end_is_in_doubt) {
    for (size_t first = 1; first < 19; first++) {
        sketch_crystal(19, 1000);
        melt(first, 19);
        enum doubt_reason doubt = expect(_i, 1, PHASE_SOLID, PHASE_LIQUID)->items->doubt;
        /* Two points from an end, the noise decides. */
        if (first != 2 && first != 17) {
            ck_assert_int_eq(doubt, first == 1 || first == 18 ? DOUBT_AT_END : DOUBT_NONE);
        }
    }
}

/* The index of a heated solid or liquid doubles over the run, and the order falls. */
START_TEST(noise_and_drift_are_no_transition) {
    static const double atoms[] = {38, 147, 1000, 20000};
    static const size_t counts[] = {8, 25, 60, 200};
    for (int seed = 0; seed < 160; seed++) {
        size_t count = counts[seed % 4];
        bool is_liquid = seed / 4 % 2, drifts = seed / 8 % 2;
        sketch_crystal(count, atoms[_i]);
        melt(0, is_liquid ? count : 0);
        if (drifts) {
            slope(curves.likeness, 0, count, curves.likeness[0] + 0.05, curves.likeness[0] - 0.05);
            slope(curves.lindemann, 0, count, curves.lindemann[0] * 0.7, curves.lindemann[0] * 1.4);
        }
        if (seed / 16 % 2) {
            slope(curves.temperature, 0, count, 600, drifts ? 1200 : 600);
        }
        add_noise((uint64_t)seed + 1000 * (uint64_t)_i);
        ck_assert_msg(detect()->count == 0, "seed %d has a transition", seed);
    }
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_sharp_step_shows_in_every_signal, 0, SEEDS);
    tcase_add_loop_test(tests, a_broad_step_is_one_gradual_transition, 0, SEEDS);
    tcase_add_loop_test(tests, every_cycle_has_its_own_two, 0, SEEDS);
    tcase_add_loop_test(tests, flicker_is_one_transition_that_covers_it, 0, SEEDS);
    tcase_add_loop_test(tests, the_whole_adopts_what_only_a_type_shows, 0, SEEDS);
    tcase_add_loop_test(tests, a_particle_that_melts_on_a_larger_support_leaves_a_mixture, 0,
                        SEEDS);
    tcase_add_loop_test(tests, a_glass_does_not_freeze, 0, SEEDS);
    tcase_add_loop_test(tests, an_instant_quench_does_not_freeze, 0, SEEDS);
    tcase_add_loop_test(tests, loss_of_order_without_flow_is_no_melting, 0, SEEDS);
    tcase_add_loop_test(tests, a_run_may_begin_half_molten, 0, SEEDS);
    tcase_add_loop_test(tests, any_number_of_points_will_do, 0, SEEDS);
    tcase_add_loop_test(tests, gaps_make_no_transition_and_hide_none, 0, SEEDS);
    tcase_add_loop_test(tests, a_step_at_the_end_is_in_doubt, 0, SEEDS);
    tcase_add_loop_test(tests, noise_and_drift_are_no_transition, 0, SEEDS);
}
