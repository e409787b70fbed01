/* The automatic cutoff of a structure job holds for the jobs that build on it. */
#include "tests/http/support/crystal.h"

static json_t *run(const char *query) {
    return expect(200, CALL("POST", text_of("/v1/structure?%s", query)));
}

static double cutoff_of(const json_t *result) {
    return number_at(result, "parameters/cutoff");
}

static void start_with_copper(void) {
    shell(NULL, "cp " SAMPLE " data/a");
    START(NULL);
}

START_TEST(a_continued_job_keeps_the_first_parts_cutoff) {
    start_with_copper();
    json_t *whole = run("path=a&per_frame=true&every=4");
    const char *first = text_at(run("path=a&per_frame=true&every=4&stop=250"), "job");
    ck_assert_double_ne(cutoff_of(run("path=a&start=250")), cutoff_of(whole));
    const char *const asked[] = {"", "&cutoff=auto", text_of("&cutoff=%g", cutoff_of(whole))};
    for (int k = 0; k < 3; k++) {
        json_t *continued = run(text_of("path=a&start=250&continue_from=%s%s", first, asked[k]));
        assert_same_result(whole, continued);
        ck_assert_double_eq(cutoff_of(continued), cutoff_of(whole));
    }
    expect_problem(422, "impossible_request", "cutoff",
                   CALL("POST", text_of("/v1/structure?path=a&cutoff=4&continue_from=%s", first)));
}

START_TEST(parts_merge_only_where_their_cutoffs_agree) {
    start_with_copper();
    json_t *whole = run("path=a&per_frame=true");
    const char *first = text_at(run("path=a&per_frame=true&stop=250"), "job");
    const char *own = text_at(run("path=a&per_frame=true&start=250"), "job");
    const char *given =
        text_at(run(text_of("path=a&per_frame=true&start=250&cutoff=%g", cutoff_of(whole))), "job");
    json_t *merged = run(text_of("merge=%s,%s", first, given));
    ck_assert_double_eq(cutoff_of(merged), cutoff_of(whole));
    ck_assert(json_equal(json_at(merged, "per_frame"), json_at(whole, "per_frame")));
    ck_assert_double_eq_tol(number_at(merged, "q6"), number_at(whole, "q6"), 1e-13);
    expect_problem(422, "impossible_request", "cutoff",
                   CALL("POST", text_of("/v1/structure?merge=%s,%s", first, own)));
}

static double estimate(const char *field, int edge, const char *more) {
    write_text("data/a.xyz", crystal(edge, 0, 2));
    const char *job = text_of("{'analysis': 'structure', 'path': 'a.xyz'%s}", more);
    json_t *answer = expect(200, CALL("POST", "/v1/estimate", job));
    ck_assert_int_eq(integer_at(answer, "atoms"), (int64_t)edge * edge * edge);
    ck_assert_int_eq(integer_at(answer, "passes"), 1);
    return number_at(answer, field);
}

START_TEST(the_estimate_grows_with_the_atoms_the_outputs_and_the_cutoff) {
    START(NULL);
    double plain = estimate("memory_bytes", 20, "");
    double per_atom = (estimate("memory_bytes", 30, "") - plain) / (27000 - 8000);
    ck_assert_msg(per_atom > 150 && per_atom < 700, "an atom takes %g bytes", per_atom);
    ck_assert_double_gt(estimate("memory_bytes", 20, ", 'per_atom': true"), plain + 8000 * 80);
    ck_assert_double_gt(estimate("seconds", 20, ", 'cutoff': 12"), 5 * estimate("seconds", 20, ""));
    ck_assert_uint_eq(length_at(get("/v1/jobs"), "jobs"), 0);
}

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_test(tests, a_continued_job_keeps_the_first_parts_cutoff);
    tcase_add_test(tests, parts_merge_only_where_their_cutoffs_agree);
    tcase_add_test(tests, the_estimate_grows_with_the_atoms_the_outputs_and_the_cutoff);
}
