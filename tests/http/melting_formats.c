/* What melting takes from the frames of the formats that hold a temperature, an energy or a time.
 */
#include "core/base/common.h"
#include "tests/http/support/call.h"

#define DATA SOURCE_ROOT "/tests/data/"

/* ASE counts 12 degrees of freedom for the four atoms, and VASP 9. */
static const struct {
    const char *name;
    double temperature_factor;
} runs[] = {{"cu3au.traj", 1},
            {"cu3au.outcar", 12.0 / 9},
            {"cu3au.vasprun", 12.0 / 9},
            {"cu3au-learned.outcar", 12.0 / 9},
            {"cu3au-learned.vasprun", 12.0 / 9}};

static json_t *melting_of(const char *name, const char *more) {
    shell(NULL, text_of("cp '" DATA "%s' data/", name));
    return expect(200, CALL("POST", text_of("/v1/melting?window=2&path=%s%s", name, more)));
}

START_TEST(the_frames_give_the_temperature_and_the_energy) {
    START(NULL);
    json_t *result = melting_of(runs[_i].name, ""), *expected = melting_of("cu3au.extxyz", "");
    ck_assert_str_eq(text_at(result, "temperature_source"), "frames");
    ck_assert_str_eq(text_at(result, "units/temperature"), "K");
    ck_assert_str_eq(text_at(result, "units/energy"), "eV");
    ck_assert(json_is_null(json_at(expected, "units/energy")));
    for (int w = 0; w < 2; w++) {
        ck_assert_double_eq_tol(number_at(result, text_of("curve/temperature/%d", w)),
                                runs[_i].temperature_factor *
                                    number_at(expected, text_of("curve/temperature/%d", w)),
                                0.01);
        ck_assert_double_eq_tol(number_at(result, text_of("curve/energy/%d", w)),
                                number_at(expected, text_of("curve/energy/%d", w)), 1e-8);
    }
}
END_TEST

static const struct {
    const char *name;
    double interval; /* in ps */
} timed_runs[] = {
    {"cu3au.traj", 0.002},    {"cu3au.outcar", 0.002},          {"cu3au.vasprun", 0.002},
    {"cu3au.history", 0.002}, {"cu3au-classic.history", 0.002}, {"sheared-atom.bin", 0.2}};

/* The log has no steps and begins before the frames, so only the times can place them in it. */
START_TEST(the_frames_meet_a_log_by_their_time) {
    shell(NULL, text_of("awk 'BEGIN { print \"time[ps],T\"; for (k = -3; k < 9; k++) "
                        "print k * %g \",\" 500 + 10 * k }' >data/log.csv",
                        timed_runs[_i].interval));
    START(NULL);
    json_t *result = melting_of(timed_runs[_i].name, "&thermo=log.csv");
    ck_assert_double_eq_tol(number_at(result, "curve/temperature/0"), 505, 1e-6);
}
END_TEST

START_TEST(a_job_that_is_continued_keeps_the_unit_of_energy) {
    START(NULL);
    const char *first = text_at(melting_of("cu3au.outcar", ""), "job");
    shell(NULL, "cp '" DATA "cu3au.history' data/");
    json_t *result = expect(
        200, CALL("POST", text_of("/v1/melting?path=cu3au.history&continue_from=%s", first)));
    ck_assert_int_eq(integer_at(result, "frames"), 8);
    ck_assert_str_eq(text_at(result, "units/energy"), "eV");
}
END_TEST

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_loop_test(tests, the_frames_give_the_temperature_and_the_energy, 0, COUNT_OF(runs));
    tcase_add_loop_test(tests, the_frames_meet_a_log_by_their_time, 0, COUNT_OF(timed_runs));
    tcase_add_test(tests, a_job_that_is_continued_keeps_the_unit_of_energy);
}
