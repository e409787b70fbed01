/* A number parameter that also takes the word auto. */
#include "api/request.h"
#include "core/base/common.h"
#include "tests/support/json.h"
#include "tests/support/suite.h"

static const struct parameter parameters[] = {{"cutoff", PARAMETER_NUMBER, 0, "Help.", "auto",
                                               .max = 10, .above_min = true, .accepts_auto = true},
                                              {0}};

static const struct analysis analysis = {
    .name = "trial", .parameters = parameters, .options_size = sizeof(double)};

static json_t *json_of(const char *text) {
    return json_keep(json_loads(text, JSON_DECODE_ANY, NULL));
}

static const struct {
    const char *given, *canonical; /* The canonical form is NULL for a refusal. */
    double field;
} values[] = {{"null", "\"auto\"", AUTOMATIC},
              {"\"auto\"", "\"auto\"", AUTOMATIC},
              {"\"2.5\"", "2.5", 2.5},
              {"3", "3.0", 3},
              {"-1"},
              {"11"},
              {"\"automatic\""}};

START_TEST(it_takes_auto_or_a_number_within_bounds) {
    json_t *given = json_keep(json_pack("{s:O}", "cutoff", json_of(values[_i].given)));
    json_t *canonical = json_keep(json_object());
    struct fault fault;
    double field;
    bool ok = parameters_from_json(parameters, given, &field, canonical, &fault);
    ck_assert_int_eq(ok, values[_i].canonical != NULL);
    if (ok) {
        ck_assert_double_eq(field, values[_i].field);
        ck_assert(json_equal(json_at(canonical, "cutoff"), json_of(values[_i].canonical)));
    } else {
        ASSERT_CONTAINS(fault.detail, "cutoff must be auto or a finite number above 0");
    }
}
END_TEST

START_TEST(its_schema_has_both_forms) {
    ck_assert(json_equal(json_keep(parameter_schema(parameters)),
                         json_of("{\"oneOf\":[{\"type\":\"number\",\"exclusiveMinimum\":0,"
                                 "\"maximum\":10},{\"type\":\"string\",\"enum\":[\"auto\"]}],"
                                 "\"default\":\"auto\",\"description\":\"Help.\"}")));
}
END_TEST

#define CUTOFF(value) "{\"cutoff\":" #value "}"

/* The other job used 3.5. A merge passes that as what it asked for, too. */
static const struct {
    const char *given, *asked, *inherited; /* The last is NULL for a refusal. */
} heirs[] = {{"{}", CUTOFF("auto"), "\"auto\""},   {CUTOFF("auto"), CUTOFF("auto"), "\"auto\""},
             {CUTOFF(3.5), CUTOFF("auto"), "3.5"}, {CUTOFF("auto"), CUTOFF(3.5), "3.5"},
             {"{}", CUTOFF(3.5), "3.5"},           {CUTOFF(3.0), CUTOFF("auto")}};

START_TEST(a_later_job_keeps_the_number_that_was_used) {
    json_t *given = json_of(heirs[_i].given);
    struct fault fault;
    bool ok = request_inherit(&analysis, given, "other", json_of(heirs[_i].asked),
                              json_of(CUTOFF(3.5)), &fault);
    ck_assert_int_eq(ok, heirs[_i].inherited != NULL);
    if (ok) {
        ck_assert(json_equal(json_at(given, "cutoff"), json_of(heirs[_i].inherited)));
    } else {
        ck_assert_int_eq(fault.code, FAULT_IMPOSSIBLE_REQUEST);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, it_takes_auto_or_a_number_within_bounds, 0, COUNT_OF(values));
    tcase_add_test(tests, its_schema_has_both_forms);
    tcase_add_loop_test(tests, a_later_job_keeps_the_number_that_was_used, 0, COUNT_OF(heirs));
}
