/* What melting does only in the daemon: sets with a file for each temperature, and partial results.
 */
#include "tests/http/support/call.h"
#include "tests/unit/melting/movie.h"

static void film_file(const char *name, int frames, double shake) {
    movie.path = text_of("data/%s", name);
    set_shake(0, movie.sites.atoms, shake);
    film(frames);
}

static struct reply call_melting(const char *query) {
    return CALL("POST", text_of("/v1/melting?%s", query));
}

/* Nothing moves in the first two files, as where a run begins at rest. */
START_TEST(each_file_has_its_temperature_and_its_own_windows) {
    static const double temperatures[] = {0, 5, 600, 800, 950.5, 1000};
    movie_begin(6, 4, 1);
    for (int file = 0; file < 6; file++) {
        film_file(text_of("cu96-T%g.xyz", temperatures[file]), 13,
                  file < 2   ? 0
                  : file < 4 ? SOLID_SHAKE
                             : LIQUID_SHAKE);
    }
    START(NULL);
    json_t *result = expect(200, call_melting("path=cu96-T*.xyz&window=5&file_temperatures=name"));
    ck_assert_str_eq(text_at(result, "temperature_source"), "file_temperatures");
    ck_assert_uint_eq(length_at(result, "curve/frame"), 12);
    for (int w = 0; w < 12; w++) {
        int file = w / 2;
        ck_assert_double_eq(value_at(result, "curve/first_frame/%d", w), 13 * file + 5 * (w % 2));
        ck_assert_double_eq(value_at(result, "curve/temperature/%d", w), temperatures[file]);
    }
    ck_assert_double_eq(number_at(result, "melting_temperature"), 875.25);
    ck_assert_double_eq(number_at(result, "transitions/0/temperatures/0"), 800);
    ck_assert_double_eq(number_at(result, "transitions/0/temperatures/1"), 950.5);
    assert_same_result(result, expect(200, call_melting("path=cu96-T*.xyz&window=5&file_"
                                                        "temperatures=0,5,600,800,950.5,1000")));
    json_t *sliced =
        expect(200, call_melting("path=cu96-T*.xyz&file_temperatures=name&start=30&step=2"));
    ck_assert_double_eq(number_at(sliced, "melting_temperature"), 875.25);
    expect_problem(422, "impossible_request", "2 items, and the source has 6 files",
                   call_melting("path=cu96-T*.xyz&file_temperatures=1,2"));
}

START_TEST(names_must_differ_in_one_and_the_same_number) {
    static const char *const names[] = {"a1-T500.xyz", "a1-T600.xyz", "a2-T600.xyz", "b1-T500.xyz",
                                        "b2-T600.xyz", "c0.8.xyz",    "c0.75.xyz"};
    movie_begin(6, 4, 1);
    for (int file = 0; file < 7; file++) {
        film_file(names[file], 4, SOLID_SHAKE);
    }
    START(NULL);
    expect_problem(422, "impossible_request", "another number",
                   call_melting("path=a*.xyz&file_temperatures=name"));
    expect_problem(422, "impossible_request", "exactly one number",
                   call_melting("path=b*.xyz&file_temperatures=name"));
    expect_problem(422, "impossible_request", "same number of decimals",
                   call_melting("path=c*.xyz&file_temperatures=name"));
    expect_problem(422, "impossible_request", "several files",
                   call_melting("path=b1-T500.xyz&file_temperatures=name"));
}

START_TEST(a_followed_run_tells_of_its_melting_as_it_happens) {
    movie_begin(6, 4, 1);
    film_file("a.xyz", 100, SOLID_SHAKE);
    START(NULL);
    const char *id = submit("{'analysis': 'melting', 'path': 'a.xyz', 'follow': true, "
                            "'ramp': ['0:400', '200:1200']}");
    AWAIT(frames_done(id) == 100);
    json_t *early = get(job_route(id, "/result"));
    ck_assert(json_is_true(json_at(early, "partial")));
    ck_assert_int_eq(integer_at(early, "parameters/window"), 10);
    ck_assert_uint_eq(length_at(early, "transitions"), 0);
    ck_assert_str_eq(text_at(early, "final"), "solid");

    film_file("a.xyz", 60, LIQUID_SHAKE);
    AWAIT(frames_done(id) == 160);
    json_t *later = get(job_route(id, "/result"));
    ck_assert_double_eq_tol(number_at(later, "melting_temperature"), 798, 20);
    json_t *whole = expect(200, call_melting("path=a.xyz&window=10&ramp=0:400,200:1200"));
    ck_assert(json_equal(json_at(later, "curve"), json_at(whole, "curve")));
    ck_assert(json_equal(json_at(later, "transitions"), json_at(whole, "transitions")));
}

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_test(tests, each_file_has_its_temperature_and_its_own_windows);
    tcase_add_test(tests, names_must_differ_in_one_and_the_same_number);
    tcase_add_test(tests, a_followed_run_tells_of_its_melting_as_it_happens);
}
