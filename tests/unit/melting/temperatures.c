/* Each source of temperatures and energies, against a run whose caloric curve is made up. */
#include "core/base/common.h"
#include "tests/unit/melting/movie.h"

#include <stdio.h>

enum { ATOMS = 96, FRAMES = 201, MELTS = 120 };
static const double LATENT_HEAT = 0.1, HEAT_CAPACITY = 3e-4;

static double temperature_at(double frame) {
    return 400 + 4 * frame;
}

static double energy_at(double frame) {
    return -3 + HEAT_CAPACITY * temperature_at(frame) + (frame >= MELTS) * LATENT_HEAT;
}

/* The first `frozen` atoms never move. */
static void film_heating(size_t frozen, bool with_temperature, bool with_energy) {
    movie_begin(6, 4, 1);
    set_shake(0, frozen, 0);
    for (int f = 0; f < FRAMES; f++) {
        char comment[80];
        snprintf(comment, sizeof comment, "%s=%g %s=%.15g", with_temperature ? "temperature" : "a",
                 temperature_at(f), with_energy ? "energy" : "b", ATOMS * energy_at(f));
        set_shake(frozen, ATOMS, f < MELTS ? SOLID_SHAKE : LIQUID_SHAKE);
        film_with(comment);
    }
}

/* The rows have the step, the temperature times `scale`, and the energy of so many atoms. */
static void write_log(const char *head, double scale, double atoms, const char *tail) {
    FILE *file = fopen("log", "w");
    ck_assert_ptr_nonnull(file);
    fprintf(file, "%s\n", head);
    for (int f = 0; f < FRAMES; f++) {
        fprintf(file, "%d %.15g %.15g\n", 100 * f, scale * temperature_at(f), atoms * energy_at(f));
    }
    fputs(tail, file);
    ck_assert_int_eq(fclose(file), 0);
}

#define LAMMPS "LAMMPS (2 Aug 2023)\nunits "
#define COLUMNS "\nStep Temp PotEng"
#define LOOP_WITH(atoms) "Loop time of 1 on 1 procs for 20000 steps with " #atoms " atoms\n"

static void assert_heating(const json_t *result, const char *source, double error) {
    ck_assert_str_eq(text_at(result, "temperature_source"), source);
    ck_assert_str_eq(text_at(result, "units/temperature"), "K");
    for (size_t w = 0; w < length_at(result, "curve/frame"); w++) {
        ck_assert_double_eq_tol(value_at(result, "curve/temperature/%zu", w),
                                temperature_at(value_at(result, "curve/frame/%zu", w)), error);
    }
    ck_assert_uint_eq(length_at(result, "transitions"), 1);
    double truth = temperature_at(MELTS - 0.5);
    ck_assert_double_eq_tol(number_at(result, "melting_temperature"), truth, 12);
    ck_assert_double_lt(number_at(result, "transitions/0/temperatures/0"), truth);
    ck_assert_double_gt(number_at(result, "transitions/0/temperatures/1"), truth);
}

static void assert_caloric_curve(const json_t *result) {
    for (int w = 0; w < 40; w++) {
        ck_assert_double_eq_tol(value_at(result, "curve/energy/%d", w), energy_at(5 * w + 2), 1e-9);
        /* A slope takes in five windows. A step between the second and third adds 3/10 of itself
         * for each window's 20 K, and one between the first and second 2/10. */
        double tenths = w == 23 || w == 24 ? 3 : w == 22 || w == 25 ? 2 : 0;
        ck_assert_double_eq_tol(value_at(result, "curve/heat_capacity/%d", w),
                                HEAT_CAPACITY + tenths / 10 * LATENT_HEAT / 20, 1e-9);
    }
    ck_assert_double_eq_tol(number_at(result, "transitions/0/latent_heat"), LATENT_HEAT, 0.002);
    ck_assert_str_eq(text_at(result, "transitions/0/signals/2"), "energy");
}

START_TEST(no_slice_moves_a_temperature) {
    static const char *const queries[] = {"", "&temperature=400,1200",
                                          "&ramp=0:400,50:600,200:1200", "&thermo=log"};
    static const char *const sources[] = {"frames", "temperature", "ramp", "thermo"};
    static const char *const slices[] = {"start=0", "start=50", "stop=160",
                                         "start=20&stop=190&step=2"};
    film_heating(0, _i == 0, false);
    write_log(LAMMPS "metal" COLUMNS, 1, ATOMS, LOOP_WITH(96));
    for (size_t s = 0; s < COUNT_OF(slices); s++) {
        json_t *result = melting("%s%s", slices[s], queries[_i]);
        /* With step, a log's rows between two frames count towards one of them. */
        assert_heating(result, sources[_i], _i == 3 && s == 3 ? 2 : 1e-6);
        ck_assert_int_eq(integer_at(result, "curve/first_frame/0"), ((int[]){0, 50, 0, 20})[s]);
        ck_assert_uint_eq(length_at(result, "warnings"), 0);
    }
}

START_TEST(without_temperatures_frames_serve) {
    film_heating(0, false, true);
    json_t *result = melting("start=50");
    ck_assert(json_is_null(json_at(result, "temperature_source")));
    ck_assert(isnan(value_at(result, "melting_temperature")));
    ck_assert(isnan(value_at(result, "curve/heat_capacity/3")));
    ck_assert_double_eq_tol(number_at(result, "transitions/0/frame"), MELTS - 0.5, 2.5);
    ck_assert_double_eq_tol(number_at(result, "transitions/0/latent_heat"), LATENT_HEAT, 0.005);
}

START_TEST(a_log_and_the_frames_make_up_for_each_other) {
    static const char *const heads[] = {"step temp pe", "step a pe", "step temp b"};
    film_heating(0, _i != 0 && _i != 2, _i >= 2);
    write_log(heads[_i % 3], 1, ATOMS, "");
    json_t *result = melting("%s", _i < 3 ? "thermo=log" : "");
    assert_heating(result, _i % 2 ? "frames" : "thermo", 1e-6);
    assert_caloric_curve(result);
    ck_assert(json_is_null(json_at(result, "units/energy")));
}

START_TEST(the_energy_is_shared_among_the_atoms_that_move) {
    static const struct {
        size_t frozen;
        const char *head, *tail, *selection;
        double atoms;
    } cases[] = {{0, LAMMPS "metal" COLUMNS, LOOP_WITH(96), "", 96},
                 {0, LAMMPS "metal" COLUMNS, LOOP_WITH(96), "&ids=1-80", 96},
                 {0, "step T pe_eV", "", "&ids=1-80", 96},
                 {0, "step T Epot/N[eV]", "", "&ids=1-80", 1},
                 {16, LAMMPS "metal" COLUMNS, LOOP_WITH(96), "", 80},
                 {16, "step T Epot/N[eV]", "", "", 80.0 / 96},
                 /* The dump leaves out a support. */
                 {0, LAMMPS "metal" COLUMNS, LOOP_WITH(500), "", 96}};
    film_heating(cases[_i].frozen, false, false);
    write_log(cases[_i].head, 1, cases[_i].atoms, cases[_i].tail);
    json_t *result = melting("thermo=log%s", cases[_i].selection);
    assert_caloric_curve(result);
    ck_assert_str_eq(text_at(result, "units/energy"), "eV");
    ck_assert(has_warning(result, "thermo_atoms") == (_i == 6));
}

/* The log states the atoms that are left at its end. */
START_TEST(lost_atoms_give_up_their_share_once) {
    movie_begin(6, 4, 1);
    film(10);
    memset(movie.is_lost, true, 16);
    film(10);
    write_text("log", LAMMPS "metal" COLUMNS "\n0 300 -288\n900 300 -288\n1000 300 -240\n"
                             "1900 300 -240\n" LOOP_WITH(80));
    json_t *result = melting("thermo=log&window=5");
    for (int w = 0; w < 4; w++) {
        ck_assert_double_eq_tol(value_at(result, "curve/energy/%d", w), -3, 1e-12);
    }
}

static bool is_in_kelvin(const char *query) {
    return !json_is_null(json_at(melting("%s", query), "units/temperature"));
}

START_TEST(temperatures_of_no_stated_unit_are_kelvin_from_twenty_on) {
    double hottest = _i ? 21 : 19;
    film_heating(0, false, false);
    ck_assert(is_in_kelvin(_i ? "temperature=1,21" : "temperature=1,19") == _i);
    write_log("step temp pe", hottest / 1200, ATOMS, "");
    ck_assert(is_in_kelvin("thermo=log") == _i);
    write_log("step T[K] pe", hottest / 1200, ATOMS, "");
    ck_assert(is_in_kelvin("thermo=log"));
    write_log(LAMMPS "lj" COLUMNS, hottest / 1200, 1, LOOP_WITH(96));
    ck_assert(!is_in_kelvin("thermo=log"));
}

/* It melts 20 frames into the hold at 900 K. The measured temperatures scatter by 2%. */
START_TEST(holds_bracket_the_answer) {
    movie_begin(6, 4, 1);
    for (int f = 0; f < 200; f++) {
        int hold = f / 50;
        char comment[40];
        snprintf(comment, sizeof comment, "temperature=%g",
                 (700 + 100 * hold) * (1 + 0.02 * random_normal(&movie.random)));
        set_shake(0, ATOMS, f < MELTS ? SOLID_SHAKE : LIQUID_SHAKE);
        film_with(comment);
    }
    json_t *result = melting(
        "%s", _i ? "" : "ramp=0:700,49:700,50:800,99:800,100:900,149:900,150:1000,199:1000");
    double error = _i ? 8 : 1e-9;
    ck_assert_double_eq_tol(number_at(result, "melting_temperature"), 850, error);
    ck_assert_double_eq_tol(number_at(result, "transitions/0/temperatures/0"), 800, error);
    ck_assert_double_eq_tol(number_at(result, "transitions/0/temperatures/1"), 900, error);
    ck_assert(!has_warning(result, "uncertain_transition"));
}

/* Each run of the log is a hold of 2.5 or of 3.5 windows, in steps that are small against the
 * scatter. Only the longer ones are taken for stages of the thermostat, and the shorter for a ramp.
 */
START_TEST(the_runs_of_a_log_tell_where_holds_begin) {
    int length = _i ? 7 : 5, level = 0;
    movie_begin(3, 3, 1);
    film(210);
    FILE *file = fopen("log", "w");
    ck_assert_ptr_nonnull(file);
    fputs(LAMMPS "metal\n", file);
    for (int first = 0; first < 210; first += length) {
        fputs("Step Temp\n", file);
        for (int f = first; f < first + length; f++) {
            fprintf(file, "%d %g\n", 100 * f,
                    1000 + 2.0 * first / length + random_normal(&movie.random));
        }
        fprintf(file, "Loop time of 1 on 1 procs for %d steps with 27 atoms\n", 100 * (length - 1));
    }
    ck_assert_int_eq(fclose(file), 0);
    json_t *result = melting("thermo=log&window=2");
    for (int w = 1; w < 105; w++) {
        level += value_at(result, "curve/temperature/%d", w) ==
                 value_at(result, "curve/temperature/%d", w - 1);
    }
    ck_assert_msg((level > 0) == _i, "%d windows are level with the one before", level);
}

/* With 200 windows, a slope takes in 6 to each side. It needs temperatures that spread by 0.2%, and
 * reaches four times as far for them. */
START_TEST(a_heat_capacity_needs_temperatures_that_differ) {
    double rise = 1000 * 0.002 * (_i ? 1.05 : 0.95) / sqrt((49 * 49 - 1) / 12.0) / 2;
    movie_begin(3, 3, 1);
    for (int f = 0; f < 400; f++) {
        char comment[40];
        snprintf(comment, sizeof comment, "energy=%.15g", 27 * HEAT_CAPACITY * rise * f);
        film_with(comment);
    }
    double found =
        value_at(melting("window=2&temperature=%.15g,%.15g", 1000 - 200 * rise, 1000 + 199 * rise),
                 "curve/heat_capacity/100");
    ck_assert(_i ? fabs(found - HEAT_CAPACITY) < 1e-9 : isnan(found));
}

START_TEST(a_short_ramp_holds_its_ends_and_warns) {
    film_heating(0, false, false);
    json_t *result = melting("ramp=10:440,150:1000");
    ck_assert(has_warning(result, "ramp_too_short"));
    ck_assert_double_eq(number_at(result, "curve/temperature/0"), 440);
    ck_assert_double_eq(number_at(result, "curve/temperature/39"), 1000);
}

START_TEST(a_protocol_that_makes_no_sense_is_refused) {
    static const char *const cases[][2] = {{"temperature=300", "two temperatures"},
                                           {"ramp=0:300", "two frames or more"},
                                           {"ramp=5:300,5:400", "must rise"},
                                           {"ramp=0:300,hot", "not 'hot'"},
                                           {"file_temperatures=names", "not 'names'"},
                                           {"ramp=0:1,9:2&temperature=1,2", "from one parameter"}};
    for (size_t c = 0; c < COUNT_OF(cases); c++) {
        assert_problem(analyse("melting", (struct trial){0}, "path=a.xyz&%s", cases[c][0]),
                       "invalid_parameter", cases[c][1]);
    }
}

/* Two atoms need little to measure, but each window needs room in the report. */
START_TEST(curves_that_do_not_fit_the_memory_are_refused) {
    static const char frames[] = "2\n\nAr 0 0 0\nAr 1 0 0\n2\n\nAr 0.1 0 0\nAr 1.2 0 0\n";
    FILE *file = fopen("a.xyz", "w");
    ck_assert_ptr_nonnull(file);
    for (int window = 0; window < 20000; window++) {
        fputs(frames, file);
    }
    ck_assert_int_eq(fclose(file), 0);
    struct trial trial = {.max_memory = 7 << 20};
    assert_problem(analyse("melting", trial, "path=a.xyz&cutoff=1.5&layers=x&window=2"),
                   "too_large", "40000 frames in 20000 windows");
    ck_assert_int_eq(
        integer_at(analyse("melting", trial, "path=a.xyz&cutoff=1.5&window=2000"), "frames"),
        40000);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, no_slice_moves_a_temperature, 0, 4);
    tcase_add_test(tests, without_temperatures_frames_serve);
    tcase_add_loop_test(tests, a_log_and_the_frames_make_up_for_each_other, 0, 4);
    tcase_add_loop_test(tests, the_energy_is_shared_among_the_atoms_that_move, 0, 7);
    tcase_add_test(tests, lost_atoms_give_up_their_share_once);
    tcase_add_loop_test(tests, temperatures_of_no_stated_unit_are_kelvin_from_twenty_on, 0, 2);
    tcase_add_loop_test(tests, holds_bracket_the_answer, 0, 2);
    tcase_add_loop_test(tests, the_runs_of_a_log_tell_where_holds_begin, 0, 2);
    tcase_add_loop_test(tests, a_heat_capacity_needs_temperatures_that_differ, 0, 2);
    tcase_add_test(tests, a_short_ramp_holds_its_ends_and_warns);
    tcase_add_test(tests, a_protocol_that_makes_no_sense_is_refused);
    tcase_add_test(tests, curves_that_do_not_fit_the_memory_are_refused);
}
