/* The spellings of a parameter, and the one form in which answers give it back. */
#include "tests/http/support/call.h"
#include "tests/http/support/daemon.h"

#include "core/base/common.h"

static const char TRIO[] = "3\n\nH 0 0 0\nO 1 0 0\nN 0 2 0\n3\n\nH 0 0 0\nO 2 0 0\nN 0 3 0\n";

static json_t *curl(const char *arguments) {
    return parse(shell(NULL, text_of("curl -sS %s", arguments)));
}

#define QUERY(text) "-T data/trio.xyz \"$URL/v1/rdf?cell=9,9,9&" text "\""
#define FORM(fields) fields " -F file=@data/trio.xyz \"$URL/v1/rdf?cell=9,9,9\""
#define JOB(keys) "-d '{\"analysis\":\"rdf\",\"path\":\"trio.xyz\"," keys "}' $URL/v1/jobs"

static const struct {
    const char *arguments, *name, *canonical;
} spellings[] = {
    {QUERY("partials=1"), "partials", "true"},
    {QUERY("partials=Yes"), "partials", "true"},
    {QUERY("partials=0"), "partials", "false"},
    {QUERY("partials=no"), "partials", "false"},
    {JOB("\"partials\":1"), "partials", "true"},
    {JOB("\"partials\":\"no\""), "partials", "false"},
    {QUERY("normalization=density"), "normalisation", "\"density\""},
    {JOB("\"normalization\":\"density\""), "normalisation", "\"density\""},
    {QUERY("types=H&types=O,%20N"), "types", "[\"H\",\"O\",\"N\"]"},
    {FORM("-F types=O -F types=H"), "types", "[\"O\",\"H\"]"},
    {JOB("\"types\":[1,\"H\"]"), "types", "[\"1\",\"H\"]"},
    {QUERY("ids=7&ids=2-3,1"), "ids", "\"1-3,7\""},
    {JOB("\"ids\":[9007199254740993,\"1-2\"]"), "ids", "\"1-2,9007199254740993\""},
    {JOB("\"cell\":[[9,0,0],[0,8,0],[1,0,7]]"), "cell", "[9.0,0.0,0.0,0.0,8.0,0.0,1.0,0.0,7.0]"},
    {JOB("\"bins\":\"1e1\""), "bins", "10"},
    {JOB("\"bins\":null"), "bins", "200"},
};

START_TEST(each_spelling_comes_back_in_one_form) {
    write_text("data/trio.xyz", TRIO);
    START(NULL);
    for (size_t s = 0; s < COUNT_OF(spellings); s++) {
        json_t *answer = curl(spellings[s].arguments), *all = json_find(answer, "parameters");
        ck_assert_msg(all, "%s: %s", spellings[s].arguments, text_at(answer, "detail"));
        json_t *expected = json_keep(json_loads(spellings[s].canonical, JSON_DECODE_ANY, NULL));
        ck_assert_msg(json_equal(json_at(all, spellings[s].name), expected), "%s",
                      spellings[s].arguments);
        ck_assert_ptr_null(json_find(all, "normalization"));
    }
}
END_TEST

static const struct {
    const char *arguments, *name, *mention;
} refusals[] = {
    {QUERY("partials=2"), "partials", "true or false"},
    {JOB("\"partials\":2"), "partials", "true or false"},
    {QUERY("partials=1&partials=1"), "partials", "twice"},
    {QUERY("label=a&label=b"), "label", "twice"},
    {QUERY("typs=H&typs=O"), "typs", "twice"},
    {QUERY("types=H&types="), "types", "text of 1 to"},
    {QUERY("normalisation=pairs&normalization=pairs"), "normalisation", "twice"},
    {JOB("\"normalization\":\"pairs\",\"normalisation\":\"pairs\""), "normalisation", "twice"},
    {QUERY("r_max=auto"), "r_max", "finite number"},
    {JOB("\"bins\":true"), "bins", "not true"},
    {JOB("\"bins\":[5]"), "bins", "not a list"},
    {JOB("\"types\":[]"), "types", "1 to 100000"},
    {JOB("\"types\":[\"H\",[\"O\"]]"), "types", "not a list"},
    {JOB("\"label\":5"), "label", "text"},
    {JOB("\"ids\":[1,-2]"), "ids", "not -2"},
    {FORM("$(printf -- '-F types=%03000d ' {1..30})"), "types", "bytes together"},
    {"\"$URL/v1/jobs?limit=1&limit=1\"", "limit", "twice"},
};

START_TEST(a_refusal_names_the_parameter) {
    write_text("data/trio.xyz", TRIO);
    START(NULL);
    for (size_t r = 0; r < COUNT_OF(refusals); r++) {
        json_t *problem = curl(refusals[r].arguments);
        ck_assert_msg(json_find(problem, "code"), "accepted: %s", refusals[r].arguments);
        assert_problem(problem, "invalid_parameter", refusals[r].mention);
        ck_assert_str_eq(text_at(problem, "parameter"), refusals[r].name);
    }
}
END_TEST

/* A body that is kept cannot be larger than --max-upload. */
START_TEST(every_false_store_streams_the_body) {
    shell(NULL, "printf '2\\n\\nH 0 0 0\\nH 1 0 0\\n%.0s' {1..1000} > long.xyz");
    START("--max-upload=1K");
    assert_problem(curl("-T long.xyz $URL/v1/lindemann?store=yes"), "too_large", "--max-upload");
    ck_assert_int_eq(integer_at(curl("-T long.xyz $URL/v1/lindemann?store=no"), "frames"), 1000);
    ck_assert_int_eq(integer_at(curl("-T long.xyz $URL/v1/lindemann?store=0"), "frames"), 1000);
}
END_TEST

START_TEST(an_alias_is_compared_with_the_job_that_is_continued) {
    write_text("data/trio.xyz", TRIO);
    START(NULL);
    const char *id = text_at(curl(QUERY("normalization=density")), "job");
    json_t *next = curl(text_of(QUERY("normalization=density&continue_from=%s"), id));
    ck_assert_int_eq(integer_at(next, "frames"), 4);
    assert_problem(curl(text_of(QUERY("normalization=pairs&continue_from=%s"), id)),
                   "impossible_request", "same settings");
    json_t *abridged = get(job_route(id, "/result?omit=g&omit=r"));
    ck_assert(json_find(abridged, "frames") && !json_find(abridged, "g") &&
              !json_find(abridged, "r"));
}
END_TEST

START_TEST(a_browser_may_ask_before_it_repeats_a_list) {
    START("--cors-origin=https://lab.example");
    expect(204,
           CALL("OPTIONS", "/v1/rdf?types=H&types=O", .headers = {"Origin: https://lab.example"}));
}
END_TEST

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_test(tests, each_spelling_comes_back_in_one_form);
    tcase_add_test(tests, a_refusal_names_the_parameter);
    tcase_add_test(tests, every_false_store_streams_the_body);
    tcase_add_test(tests, an_alias_is_compared_with_the_job_that_is_continued);
    tcase_add_test(tests, a_browser_may_ask_before_it_repeats_a_list);
}
