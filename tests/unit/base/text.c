#include "api/text.h"
#include "tests/support/suite.h"

#include <math.h>
#include <stdlib.h>

static char text[NUMBER_TEXT_BYTES];

static const char *as_double(double value) {
    *write_double(text, value) = '\0';
    return text;
}

static const char *as_float(float value) {
    *write_float(text, value) = '\0';
    return text;
}

START_TEST(numbers_read_back_the_same) {
    struct random random = {2};
    for (int k = 0; k < 300000; k++) {
        double decades = k % 8 ? random_between(&random, -6, 7) : random_between(&random, -37, 37);
        double value = (k % 2 ? 1 : -1) * pow(10, k % 5 ? decades : rint(decades));
        value = k % 3 ? value : nextafter(value, k % 7 < 3 ? 0 : INFINITY);
        if (strtod(as_double(value), NULL) != value ||
            strtof(as_float((float)value), NULL) != (float)value) {
            ck_abort_msg("%.17g was written as %s", value, text);
        }
    }
}
END_TEST

START_TEST(numbers_are_short) {
    ck_assert_str_eq(as_double(0.1), "0.1");
    ck_assert_str_eq(as_double(-250), "-250.0");
    ck_assert_str_eq(as_double(0), "0.0");
    ck_assert_str_eq(as_double(0.1 + 0.2), "0.30000000000000004");
    ck_assert_str_eq(as_double(1e-7), "1e-07");
    ck_assert_str_eq(as_double(12345678), "12345678.0");
    ck_assert_str_eq(as_float(0.0123F), "0.0123");
    *write_integer(text, INT64_MIN) = '\0';
    ck_assert_str_eq(text, "-9223372036854775808");
}
END_TEST

START_TEST(bytes_that_are_not_utf8_become_latin1) {
    const char *cases[][2] = {{"Å\xc5 \xe2\x82", "ÅÅ â\xc2\x82"},
                              {"\xc0\xaf", "À¯"},
                              {"\xed\xa0\xa1€\xff", "í\xc2\xa0¡€ÿ"}};
    json_t *string = json_text(cases[_i][0]);
    ck_assert_str_eq(json_string_value(string), cases[_i][1]);
    json_decref(string);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, numbers_read_back_the_same);
    tcase_add_test(tests, numbers_are_short);
    tcase_add_loop_test(tests, bytes_that_are_not_utf8_become_latin1, 0, 3);
}
