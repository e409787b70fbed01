#include "api/radial_profile.h"
#include "api/problem.h"
#include "tests/support/json.h"
#include "tests/support/suite.h"

#include <math.h>
#include <string.h>

struct asking {
    struct report report;
    json_t *body, *answer;
    struct team team;
    uint64_t max_memory;
};

static void put_array(struct report *report, const char *key, const struct report_value *value) {
    json_t *list = json_array();
    for (size_t v = 0; v < value->rows; v++) {
        double number = value->element == ELEMENT_INT64
                            ? (double)((const int64_t *)value->values)[v]
                            : ((const double *)value->values)[v];
        json_array_append_new(list, isnan(number) ? json_null() : json_real(number));
    }
    json_object_set_new(((struct asking *)report)->answer, key, list);
}

static void answer(void *context) {
    struct asking *asking = context;
    struct fault fault;
    if (!radial_profile_answer(asking->body, &asking->team, asking->max_memory, &asking->report,
                               &fault)) {
        asking->answer = json_keep(problem_from_fault(&fault));
    }
}

static json_t *ask(json_t *body, int threads) {
    struct budget budget;
    struct asking asking = {{put_array}, body, json_keep(json_object()), .max_memory = 16 << 20};
    budget_init(&budget, threads);
    team_init(&asking.team, &budget, threads);
    team_run(&asking.team, answer, &asking);
    budget_destroy(&budget);
    return asking.answer;
}

static json_t *ask_text(const char *body) {
    return ask(json_keep(json_loads(body, 0, NULL)), 1);
}

enum { BINS = 27 };
static const size_t SHAPES[][5] = {{70001}, {300, 1, 400}, {40, 50, 60}, {3, 4, 5, 6, 7}};

START_TEST(the_sums_are_those_of_the_definition_for_any_threads) {
    const size_t *shape = SHAPES[_i / 2];
    bool fortran = _i % 2;
    size_t dimensions = 0, elements = 1;
    json_t *lengths = json_array(), *values = json_array();
    for (; dimensions < 5 && shape[dimensions]; dimensions++) {
        json_array_append_new(lengths, json_integer((json_int_t)shape[dimensions]));
        elements *= shape[dimensions];
    }
    struct random random = {10};
    double sum[BINS] = {0}, count[BINS] = {0};
    for (size_t element = 0; element < elements; element++) {
        double value = random_normal(&random), square = 0;
        for (size_t d = 0, rest = element; d < dimensions; d++) {
            size_t length = shape[fortran ? d : dimensions - 1 - d];
            square += pow((double)(rest % length), 2);
            rest /= length;
        }
        size_t bin = (size_t)(0.5 * sqrt(square) / 0.75);
        if (bin < BINS) {
            sum[bin] += value;
            count[bin]++;
        }
        json_array_append_new(values, json_real(value));
    }
    json_t *body = json_keep(json_pack("{s:o, s:o, s:f, s:f, s:f, s:s}", "shape", lengths, "values",
                                       values, "spacing", 0.5, "bin_width", 0.75, "r_max", 20.9,
                                       "order", fortran ? "F" : "C"));
    json_t *result = ask(body, 1);
    ck_assert_uint_eq(length_at(result, "r"), BINS);
    for (size_t bin = 0; bin < BINS; bin++) {
        ck_assert(json_number_value(json_array_get(json_at(result, "count"), bin)) == count[bin]);
        ck_assert_double_eq_tol(json_number_value(json_array_get(json_at(result, "sum"), bin)),
                                sum[bin], 1e-10);
    }
    ck_assert(json_equal(result, ask(body, 3)));
}
END_TEST

START_TEST(the_default_bins_reach_the_last_element_and_empty_ones_have_no_mean) {
    json_t *result = ask_text("{\"shape\":[2,2],\"values\":[1,2,4,8],\"bin_width\":0.4}");
    ck_assert_uint_eq(length_at(result, "mean"), 4);
    ck_assert(number_at(result, "mean/0") == 1 && json_is_null(json_at(result, "mean/1")));
    ck_assert(number_at(result, "mean/2") == 3 && number_at(result, "mean/3") == 8);
    ck_assert(number_at(result, "r/0") == 0.2);
}
END_TEST

START_TEST(decimals_that_divide_evenly_put_an_element_on_an_edge_above_it) {
    for (int tenths = 1; tenths < 30; tenths++) {
        json_t *values = json_array();
        for (int v = 0; v < 300; v++) {
            json_array_append_new(values, json_integer(v));
        }
        json_t *result =
            ask(json_keep(json_pack("{s:[i], s:o, s:f, s:f, s:f}", "shape", 300, "values", values,
                                    "spacing", tenths / 10.0, "bin_width", 3 * tenths / 10.0,
                                    "r_max", 3 * 70 * tenths / 10.0)),
                1);
        ck_assert_uint_eq(length_at(result, "mean"), 70);
        for (size_t bin = 0; bin < 70; bin++) {
            ck_assert_double_eq(json_number_value(json_array_get(json_at(result, "mean"), bin)),
                                3 * (double)bin + 1);
        }
    }
}
END_TEST

static const char *const REFUSALS[][3] = {
    {"[1]", "invalid_json", "object"},
    {"{\"values\":[1]}", "invalid_parameter", "shape"},
    {"{\"shape\":[0],\"values\":[]}", "invalid_parameter", "shape"},
    {"{\"shape\":[1.5,2],\"values\":[1,2,3]}", "invalid_parameter", "whole"},
    {"{\"shape\":[2,2],\"values\":[[1,2],[3,4]]}", "invalid_parameter", "flat"},
    {"{\"shape\":[4294967296,4294967296],\"values\":[]}", "invalid_parameter", "0 items"},
    {"{\"shape\":[2],\"values\":[1,null]}", "invalid_parameter", "item 1"},
    {"{\"shape\":[1],\"values\":[1],\"rmax\":2}", "invalid_parameter", "nearest is r_max"},
    {"{\"shape\":[1],\"values\":[1],\"r_max\":0.5}", "invalid_parameter", "no bin"},
    {"{\"shape\":[1],\"values\":[1],\"r_max\":1e9}", "impossible_request", "limit"},
    {"{\"shape\":[1],\"values\":[1],\"r_max\":9e5}", "too_large", "--max-memory"}};

START_TEST(a_bad_body_is_refused_with_the_reason) {
    assert_problem(ask_text(REFUSALS[_i][0]), REFUSALS[_i][1], REFUSALS[_i][2]);
}
END_TEST

START_TEST(the_schema_lists_what_the_body_takes) {
    json_t *schema = json_keep(radial_profile_schema());
    ck_assert_uint_eq(json_object_size(json_at(schema, "properties")), 6);
    ck_assert_str_eq(text_at(schema, "properties/shape/items/type"), "integer");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_sums_are_those_of_the_definition_for_any_threads, 0, 8);
    tcase_add_test(tests, the_default_bins_reach_the_last_element_and_empty_ones_have_no_mean);
    tcase_add_loop_test(tests, a_bad_body_is_refused_with_the_reason, 0,
                        sizeof REFUSALS / sizeof *REFUSALS);
    tcase_add_test(tests, decimals_that_divide_evenly_put_an_element_on_an_edge_above_it);
    tcase_add_test(tests, the_schema_lists_what_the_body_takes);
}
