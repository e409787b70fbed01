/* Which rows a frame gets. In these logs the temperature is a run's base plus the step, so a value
 * shows both the run and the step that it came from. */
#include "tests/unit/thermo/matching.h"

#define HEADER "step temp pe\n"
#define RESET "reset_timestep 0\n"
#define DUMP(file) JOIN("dump d all atom 10 ", file, "\n")
#define AGAIN(file) JOIN("undump d\n", RESET, DUMP(file))

static const char *run_at(int base) {
    return ramp_run(0, 10, 100, base);
}

START_TEST(dense_rows_are_averaged_and_sparse_ones_interpolated) {
    const char *dense = HEADER "0 1 0\n5 4 0\n10 16 0\n15 64 0\n20 256 0\n";
    ASSERT_VALUES(MATCH(dense, {{0, 10, 3}}).temperature, (1 + 2) / 1.5, (2 + 16 + 32) / 2.0,
                  (32 + 256) / 1.5);
    struct match_outcome got = MATCH(HEADER "0 100 -8\n40 200 -4\n", {{0, 10, 5}});
    ASSERT_VALUES(got.temperature, 100, 125, 150, 175, 200);
    ASSERT_VALUES(got.energy, -8, -7, -6, -5, -4);
    ck_assert_str_eq(got.warnings, "");
    ASSERT_CONTAINS(MATCH(HEADER "0 100 -8\n400 200 -4\n", {{0, 10, 41}}).warnings,
                    "thermo_sparse");
}
END_TEST

START_TEST(rows_in_a_pause_of_the_dump_are_not_used) {
    struct match_outcome got = MATCH(ramp_run(0, 5, 300, 1000), {{0, 10, 3}, {200, 10, 3, 1}});
    ASSERT_VALUES(got.temperature + 1, 1010, 1020, 1200, 1210);
}
END_TEST

START_TEST(an_equilibration_before_a_reset_is_not_matched) {
    const char *longer = ramp_run(0, 10, 500, 1000);
    struct match_outcome got =
        MATCH(JOIN(run_at(1000), RESET, DUMP("a"), run_at(2000)), {{0, 10, 11}});
    ASSERT_VALUES(got.temperature, 2000, 2010);
    ck_assert_str_eq(got.warnings, "");
    /* The dump may as well be of the first run. */
    ASSERT_VALUES(
        MATCH(JOIN(DUMP("a"), run_at(1000), "undump d\n", RESET, run_at(2000)), {{0, 10, 11}})
            .temperature,
        1000);
    /* With no commands in the log, the run that ends with the frames is theirs. */
    ASSERT_VALUES(MATCH(JOIN(longer, run_at(2000)), {{0, 10, 11}}).temperature, 2000);
    ASSERT_VALUES(MATCH(JOIN(run_at(2000), longer), {{0, 10, 11}}).temperature, 2000);
    got = MATCH(JOIN(run_at(1000), run_at(2000)), {{0, 10, 11}});
    ASSERT_VALUES(got.temperature, 2000);
    ASSERT_CONTAINS(got.warnings, "thermo_ambiguous: the frames fit both the run from line 1 ");
    /* A log that is too short is not made up for by the equilibration. */
    REFUSED("0 to 500, 0 to 100, the 31 frames have 0 to 300",
            JOIN(longer, RESET, DUMP("a"), run_at(2000)), {{0, 10, 31}});
    REFUSED("does not fit", JOIN(longer, "Step Temp PotEng \n", ramp_rows(0, 10, 100, 2000)),
            {{0, 10, 31}});
}
END_TEST

START_TEST(of_two_dumps_the_interval_tells_which_the_frames_are) {
    const char *log = JOIN("dump d all atom 20 a\n", run_at(1000), AGAIN("b"), run_at(2000));
    ASSERT_VALUES(MATCH(log, {{0, 20, 6}}).temperature + 1, 1020);
    ASSERT_VALUES(MATCH(log, {{0, 10, 11}}).temperature + 1, 2010);
    ASSERT_VALUES(MATCH(log, {{0, 20, 6}}, .step = 2).temperature + 1, 2020);
    ASSERT_CONTAINS(MATCH(JOIN(DUMP("a"), run_at(0)), {{0, 5, 21}}).warnings, "thermo_other_dump");
}
END_TEST

START_TEST(frames_whose_steps_go_back_are_matched_run_by_run) {
    const char *log = JOIN(run_at(1000), run_at(2000), run_at(3000));
    struct match_outcome got = MATCH(log, {{0, 10, 11}, {0, 10, 11}, {0, 10, 11}});
    ASSERT_VALUES(got.temperature + 10, 1100, 2000);
    ASSERT_VALUES(got.temperature + 21, 2100, 3000);
    REFUSED("nothing tells which run", log, {{0, 10, 11}, {0, 10, 11}});
    REFUSED("nothing tells which run", log, {{0, 10, 11}});
    /* One run cannot have written the same steps twice. */
    REFUSED("several times", JOIN(run_at(1000), RESET, run_at(2000)),
            {{0, 10, 11}, {0, 10, 11}, {0, 10, 11}});
    REFUSED("go back", run_at(1000), {{0, 10, 11}, {0, 10, 11}});
}
END_TEST

START_TEST(a_slice_of_an_appended_dump_finds_its_run) {
    const char *more = JOIN(AGAIN("a"), "dump_modify d append yes\n");
    const char *log = JOIN(DUMP("a"), run_at(1000), more, run_at(2000), more, run_at(3000));
    ASSERT_VALUES(MATCH(log, {{30, 10, 4}}, .start = 14, .is_stopped = true).temperature, 2030);
    ASSERT_VALUES(MATCH(log, {{0, 10, 4}}, .is_growing = true).temperature, 1000);
    /* Without append, only the last run's frames are left in the file. */
    log = JOIN(DUMP("a"), run_at(1000), AGAIN("a"), run_at(2000), AGAIN("a"), run_at(3000));
    ASSERT_VALUES(MATCH(log, {{0, 10, 11}}).temperature, 3000);
}
END_TEST

START_TEST(a_set_of_files_is_matched_in_the_order_of_their_names) {
    const char *cooling = JOIN(DUMP("T1000.dump"), run_at(1000), AGAIN("T900.dump"), run_at(900),
                               AGAIN("T800.dump"), run_at(800));
    struct match_outcome got = MATCH(cooling, {{0, 10, 11, 0}, {0, 10, 11, 1}, {0, 10, 11, 2}});
    ASSERT_VALUES(got.temperature + 10, 900, 900);
    ASSERT_VALUES(got.temperature + 21, 1000, 1000, 1010);
    got = MATCH(run_at(1000), {{60, 10, 5, 0}, {0, 10, 7, 1}});
    ASSERT_VALUES(got.temperature + 4, 1100, 1000);
}
END_TEST

START_TEST(a_restart_from_a_checkpoint_carries_on) {
    const char *log =
        JOIN(HEADER, ramp_rows(0, 10, 70, 1000), HEADER, ramp_rows(50, 10, 100, 2000));
    ASSERT_VALUES(MATCH(log, {{0, 10, 8}, {50, 10, 6}}).temperature + 6, 1060, 1070, 2050, 2060);
    ASSERT_VALUES(MATCH(log, {{0, 10, 11}}).temperature + 6, 1060, 1070, 2080, 2090);
    /* The log may be that of the last job alone, while the dump has both. */
    ASSERT_VALUES(MATCH(run_at(1000), {{0, 10, 8}, {50, 10, 6}}).temperature + 7, 1070, 1050);
}
END_TEST

START_TEST(a_few_frames_beyond_the_log_are_a_warning_and_more_an_error) {
    const char *killed = JOIN("LAMMPS (2 Aug 2023)\nStep Temp PotEng \n",
                              ramp_rows(0, 10, 900, 1000), "     910 19");
    struct match_outcome got = MATCH(killed, {{0, 10, 100}});
    ASSERT_VALUES(got.temperature + 90, 1900, NAN);
    ASSERT_CONTAINS(got.warnings, "thermo_incomplete: thermo has no rows for 9 of the 100 frames");
    REFUSED("its 91 rows have the steps 0 to 900, the 110 frames have 0 to 1090, and 19", killed,
            {{0, 10, 110}});
    REFUSED("does not fit", ramp_run(0, 10, 900, 1000), {{0, 10, 100}});
    REFUSED("does not fit", ramp_run(200, 10, 990, 1000), {{0, 10, 100}});
    REFUSED("does not fit", run_at(0), {{5000, 10, 2}});
    got = MATCH(killed, {{0, 10, 300}}, .is_growing = true);
    ASSERT_VALUES(got.temperature + 90, 1900, NAN);
    ck_assert_str_eq(got.warnings, "");
    ASSERT_VALUES(MATCH("", {{0, 10, 3}}, .is_growing = true).temperature, NAN);
    REFUSED("no row", "", {{0, 10, 3}});
}
END_TEST

START_TEST(steps_that_only_count_the_frames_are_not_believed) {
    ASSERT_VALUES(MATCH(run_at(1000), {{0, 1, 11}}).temperature, 1000, 1010);
    ASSERT_VALUES(MATCH(run_at(1000), {{1, 1, 11}}).temperature, 1000, 1010);
    ASSERT_VALUES(MATCH(run_at(1000), {{0, 0, 11}}).temperature, 1000, 1010);
    REFUSED("11 rows and 6 frames", run_at(1000), {{0, 1, 6}});
    ASSERT_VALUES(MATCH(run_at(1000), {{0, 1, 101}}).temperature, 1000, 1001);
    ASSERT_VALUES(MATCH(JOIN("dump d all atom 1 a\n", run_at(1000)), {{0, 1, 6}}).temperature, 1000,
                  1001);
}
END_TEST

START_TEST(times_serve_where_steps_do_not) {
    const char *rows = "0 300\n100 310\n200 320\n300 330\n";
    ASSERT_VALUES(MATCH(JOIN("time[fs] T\n", rows), {{0.1, 0.05, 5}}, WITH_TIMES).temperature, 310,
                  315, 320, 325, 330);
    REFUSED("times in ps 0 to 0.3", JOIN("time[fs] T\n", rows), {{0, 100, 4}}, WITH_TIMES);
    /* A time with no unit is in ps only if that fits. */
    ASSERT_VALUES(MATCH(JOIN("time T\n", rows), {{0, 50, 7}}, WITH_TIMES).temperature, 300, 305);
    ASSERT_VALUES(MATCH(JOIN("time T\n", rows), {{0, 0.1, 4}}, WITH_TIMES).temperature, 300, 310);
    REFUSED("4 rows and 7 frames", JOIN("time T\n", rows), {{0, 0.05, 7}}, WITH_TIMES);
}
END_TEST

START_TEST(one_for_one_goes_by_the_number_in_the_source) {
    const char *log = JOIN(HEADER, ramp_rows(0, 10, 290, 1000));
    ASSERT_VALUES(MATCH(log, {{.count = 20}}, WITH_NEITHER, .start = 10).temperature, 1100, 1110);
    ASSERT_VALUES(MATCH(log, {{.count = 10}}, WITH_NEITHER, .start = 2, .step = 3).temperature + 1,
                  1050, 1080);
    ASSERT_CONTAINS(MATCH(log, {{.count = 32}}, WITH_NEITHER).warnings, "thermo_by_count");
    ASSERT_CONTAINS(MATCH(log, {{.count = 9}}, WITH_NEITHER, .is_stopped = true).warnings,
                    "at least 9 frames");
    REFUSED("30 rows and 33 frames", log, {{.count = 33}}, WITH_NEITHER);
    REFUSED("30 rows and 15 frames", log, {{.count = 15}}, WITH_NEITHER);
    ASSERT_VALUES(
        MATCH(JOIN(ramp_run(0, 10, 50, 1000), run_at(2000)), {{.count = 11}}, WITH_NEITHER)
            .temperature,
        2000);
    ASSERT_VALUES(MATCH("frame,T\n0,300\n4,340\n", {{0, 500, 5}}).temperature, 300, 310);
}
END_TEST

START_TEST(frames_without_steps_are_those_of_the_only_dump_of_their_length) {
    const char *log = JOIN(run_at(1000), RESET, "dump d all xyz 20 a\n", run_at(2000));
    struct match_outcome got = MATCH(log, {{.count = 6}}, WITH_NEITHER);
    ASSERT_VALUES(got.temperature + 1, 2020, 2040);
    REFUSED("one for one", log, {{.count = 7}}, WITH_NEITHER);
}
END_TEST

START_TEST(another_number_of_atoms_is_a_warning) {
    struct thermo_facts facts = MATCH(run_at(0), {{0, 10, 11}}).facts;
    struct warnings warnings;
    warnings_init(&warnings);
    thermo_check_atoms(&facts, 50, &warnings);
    ck_assert_uint_eq(warnings.count, 0);
    thermo_check_atoms(&facts, 49, &warnings);
    ASSERT_CONTAINS(warnings.list->message, "50 atoms and 49");
    warnings_destroy(&warnings);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, dense_rows_are_averaged_and_sparse_ones_interpolated);
    tcase_add_test(tests, rows_in_a_pause_of_the_dump_are_not_used);
    tcase_add_test(tests, an_equilibration_before_a_reset_is_not_matched);
    tcase_add_test(tests, of_two_dumps_the_interval_tells_which_the_frames_are);
    tcase_add_test(tests, frames_whose_steps_go_back_are_matched_run_by_run);
    tcase_add_test(tests, a_slice_of_an_appended_dump_finds_its_run);
    tcase_add_test(tests, a_set_of_files_is_matched_in_the_order_of_their_names);
    tcase_add_test(tests, a_restart_from_a_checkpoint_carries_on);
    tcase_add_test(tests, a_few_frames_beyond_the_log_are_a_warning_and_more_an_error);
    tcase_add_test(tests, steps_that_only_count_the_frames_are_not_believed);
    tcase_add_test(tests, times_serve_where_steps_do_not);
    tcase_add_test(tests, one_for_one_goes_by_the_number_in_the_source);
    tcase_add_test(tests, frames_without_steps_are_those_of_the_only_dump_of_their_length);
    tcase_add_test(tests, another_number_of_atoms_is_a_warning);
}
