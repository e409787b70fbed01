/* LAMMPS logs: real ones against what `fix print` wrote beside them, and each oddity on its own. */
#include "tests/unit/thermo/matching.h"

#include <stdlib.h>

#define MEMORY "Per MPI rank memory allocation (min/avg/max) = 4 | 4 | 4 Mbytes\n"
#define LOOP "Loop time of 1.5 on 1 procs for 10 steps with 50 atoms\n"

static const double EV_IN_KCAL_MOL = 23.060547830619;

static const struct {
    const char *log, *expected;
} real_logs[] = {{LOGS "thermo-2021.log", LOGS "2021.expected"},
                 {LOGS "thermo-2025.log", LOGS "2025.expected"}};

START_TEST(a_real_log_gives_each_frame_the_values_of_its_step) {
    char *log = read_whole(real_logs[_i].log, NULL),
         *truth = read_whole(real_logs[_i].expected, NULL);
    struct match_outcome got = MATCH(log, {{0, 10, 9}});
    size_t rows = 0;
    for (char *at = strchr(truth, '\n'); at[1]; rows++) {
        size_t frame = (size_t)strtol(at, &at, 10) / 10;
        /* The multi style prints four decimals. */
        ck_assert_double_eq_tol(got.temperature[frame], strtod(at, &at), 1e-4);
        ck_assert_double_eq_tol(got.energy[frame] * EV_IN_KCAL_MOL, strtod(at, &at), 1e-4);
    }
    ck_assert_uint_ge(rows, 9);
    ck_assert(got.facts.in_kelvin && got.facts.in_electronvolts && !got.facts.energy_is_per_atom);
    ck_assert_int_eq(got.facts.atoms, 32);
    ck_assert_str_eq(got.format, "lammps-log");
    ck_assert_str_eq(got.warnings,
                     "thermo_temperature_column: the temperature is taken from the column c_hot\n");
    free(log);
    free(truth);
}
END_TEST

/* A killed job's log may end anywhere. No cut may give a frame a value of the equilibration, or
 * part of a number. */
START_TEST(a_log_cut_at_any_byte_gives_right_values_or_none) {
    char *log = read_whole(real_logs[_i].log, NULL);
    struct match_outcome whole = MATCH(log, {{0, 10, 9}});
    size_t accepted = 0, refused = 0;
    for (char *end = log + strlen(log), *reset = strstr(log, "velocity all create 90"); end > reset;
         *--end = '\0') {
        struct match_outcome got = try_match((struct match_trial){log, {{0, 10, 9}}});
        for (size_t f = 0; got.ok && f < 9; f++) {
            ck_assert_msg(isnan(got.temperature[f]) || got.temperature[f] == whole.temperature[f],
                          "cut after %td bytes, frame %zu has %g K", end - log, f,
                          got.temperature[f]);
            ck_assert(isnan(got.energy[f]) || got.energy[f] == whole.energy[f]);
        }
        accepted += got.ok;
        refused += !got.ok;
    }
    ck_assert(accepted > 100 && refused > 100);
    /* Cut before the reset, it has only the equilibration, which no dump recorded. */
    *strstr(strstr(log, "run 120"), "reset_timestep") = '\0';
    ASSERT_CONTAINS(MATCH(log, {{0, 10, 9}}).warnings, "thermo_other_dump");
    free(log);
}
END_TEST

START_TEST(a_table_of_fix_ave_time_is_read) {
    char *table = read_whole(LOGS "thermo-2021.mean", NULL),
         *log = read_whole(real_logs[0].log, NULL);
    struct match_outcome got = MATCH(table, {{0, 10, 9}}), whole = MATCH(log, {{0, 10, 9}});
    ck_assert_double_eq_tol(got.temperature[8], whole.temperature[8], 1e-3);
    ck_assert_double_eq_tol(got.energy[8], whole.energy[8] * EV_IN_KCAL_MOL, 1e-3);
    ck_assert(!got.facts.in_electronvolts && !got.facts.in_kelvin);
    ck_assert_str_eq(got.warnings, "");
    free(table);
    free(log);
}
END_TEST

static const struct {
    const char *before, *after;
    double energy;
    bool in_electronvolts, in_kelvin, per_atom;
} unit_cases[] = {
    {"units metal\n", "", -300, true, true},
    {"units electron # a comment\n", "", -300 * 27.211386, true, true},
    {"units si\n", "", -300 / 1.602176634e-19, true, true},
    {"Setting up Verlet run ...\n  Unit style    : real\n", "", -300 / 23.0605478, true, true},
    {"units metal\nthermo_modify lost ignore norm yes\n", "", -300, true, true, true},
    {"units metal\nthermo_modify norm yes\nthermo_style custom step temp pe\n", "", -300, true,
     true},
    {"units lj\n", "", -300, false, false, true},
    {"units lj\nthermo_modify norm no\n", "", -300},
    {"LAMMPS (2 Aug 2023)\ncreate_box 1 box\n", "", -300, false, false, true},
    {"LAMMPS (2 Aug 2023)\ninclude settings\nread_data a\n", "", -300},
    {"", "Performance: 22.1 tau/day, 51.0 timesteps/s\n", -300, false, false, true},
    {"", "Performance: 793.772 ns/day, 0.030 hours/ns\n", -300, false, true},
    {"# units metal\n", "", -300},
};

START_TEST(units_and_normalisation_follow_the_script) {
    struct match_outcome got = MATCH(
        JOIN(unit_cases[_i].before, ramp_run(0, 10, 20, 300), unit_cases[_i].after), {{0, 10, 3}});
    ASSERT_VALUES(got.energy, unit_cases[_i].energy);
    ck_assert_int_eq(got.facts.in_electronvolts, unit_cases[_i].in_electronvolts);
    ck_assert_int_eq(got.facts.in_kelvin, unit_cases[_i].in_kelvin);
    ck_assert_int_eq(got.facts.energy_is_per_atom, unit_cases[_i].per_atom);
}
END_TEST

START_TEST(lines_between_rows_are_passed_over) {
    struct match_outcome got = MATCH("Memory usage per processor = 2.5 Mbytes\r\n"
                                     "WARNING: Temp of 3 atoms (src/thermo.cpp:1)\r\n"
                                     "Step Temp PotEng \r\n"
                                     "       0 300 -5 \r\n"
                                     "WARNING: Lost atoms: original 51 current 50\r\n"
                                     "SHAKE stats (type/ave/delta) on step 10\r\n"
                                     "  1 0.97 0.001 12\r\n"
                                     "10 7 7\r\n"
                                     "      10 310 -nan \r\n"
                                     "      20 320 -7 \r\n" LOOP "      30 1 1 \n",
                                     {{0, 10, 3}});
    ASSERT_VALUES(got.temperature, 300, 310, 320);
    ASSERT_VALUES(got.energy, -5, NAN, -7);
}
END_TEST

START_TEST(a_minimisation_gives_no_temperature) {
    struct match_outcome got =
        MATCH(JOIN(MEMORY "Step Temp PotEng \n   0 0 -1 \n  10 0 -2 \n  15 0 -3 \n" LOOP
                          "Minimization stats:\n",
                   ramp_run(15, 5, 30, 300)),
              {{0, 15, 3}});
    ASSERT_VALUES(got.temperature, NAN, (315 + 320) / 2.0, (325 + 330) / 2.0);
    REFUSED("no row of dynamics", JOIN("minimize 0 0 9 9\n", ramp_run(0, 10, 20, 0)), {{0, 10, 3}});
}
END_TEST

START_TEST(a_repeated_row_counts_once_and_belongs_to_the_run_that_dumped_it) {
    const char *first = ramp_run(0, 10, 20, 300), *second = ramp_run(20, 10, 40, 900);
    ASSERT_VALUES(MATCH(JOIN(first, second), {{10, 10, 3}}).temperature, 310, 320, 930);
    ASSERT_VALUES(MATCH(JOIN(first, "dump 1 all atom 10 a\n", second), {{20, 10, 3}}).temperature,
                  920, 930);
    const char *stepless =
        MEMORY "Temp PotEng \n 1 -1 \n 2 -2 \n" LOOP MEMORY "Temp PotEng \n 2 -2 \n 3 -3 \n" LOOP;
    ASSERT_VALUES(MATCH(stepless, {{0, 10, 3}}).temperature, 1, 2, 3);
}
END_TEST

START_TEST(a_compute_is_the_temperature_only_if_nothing_else_may_be) {
    const char *rows = "   0 1 300 -5 \n  10 2 310 -6 \n" LOOP;
    struct match_outcome got =
        MATCH(JOIN(MEMORY "Step c_a v_mytemp PotEng \n", rows), {{0, 10, 2}});
    ASSERT_VALUES(got.temperature, 300, 310);
    ASSERT_CONTAINS(got.warnings, "from the column v_mytemp");
    got = MATCH(JOIN("compute a core temp/com\n" MEMORY "Step c_a v_mytemp PotEng \n", rows),
                {{0, 10, 2}});
    ck_assert(!got.facts.has_temperature && got.facts.has_energy);
    ASSERT_CONTAINS(got.warnings, "both c_a and v_mytemp");
    got = MATCH(JOIN(MEMORY "Step c_temp1 Temp TotEng \n", rows), {{0, 10, 2}});
    ASSERT_VALUES(got.temperature, 300, 310);
    ck_assert(!got.facts.has_energy);
    ASSERT_CONTAINS(got.warnings, "not from c_temp1");
    ASSERT_CONTAINS(got.warnings, "TotEng is not used");
    REFUSED("list temp and pe", JOIN(MEMORY "Step c_a Press Volume \n", rows), {{0, 10, 2}});
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_real_log_gives_each_frame_the_values_of_its_step, 0, 2);
    tcase_add_loop_test(tests, a_log_cut_at_any_byte_gives_right_values_or_none, 0, 2);
    tcase_add_test(tests, a_table_of_fix_ave_time_is_read);
    tcase_add_loop_test(tests, units_and_normalisation_follow_the_script, 0,
                        sizeof unit_cases / sizeof *unit_cases);
    tcase_add_test(tests, lines_between_rows_are_passed_over);
    tcase_add_test(tests, a_minimisation_gives_no_temperature);
    tcase_add_test(tests, a_repeated_row_counts_once_and_belongs_to_the_run_that_dumped_it);
    tcase_add_test(tests, a_compute_is_the_temperature_only_if_nothing_else_may_be);
}
