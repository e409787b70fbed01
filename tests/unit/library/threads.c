/* The library's threads must not end the program that uses it. */
#include "tests/http/support/threads.h"

#include <stdlib.h>

static const char *value_on(int threads) {
    const char *value = shell(NULL, text_of(PLUGIN_USER " " LIBRARY " " SAMPLE " %d", threads));
    ck_assert_double_gt(strtod(value, NULL), 0);
    return value;
}

START_TEST(the_library_can_be_unloaded_after_it_has_used_threads) {
    setenv("OMP_WAIT_POLICY", "active", 1);
    ck_assert_str_eq(value_on(2), value_on(1));
}

START_TEST(a_limit_on_threads_only_lowers_their_number) {
    const char *expected = value_on(1);
    limit_threads(12);
    ck_assert_str_eq(value_on(64), expected);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_library_can_be_unloaded_after_it_has_used_threads);
    tcase_add_test(tests, a_limit_on_threads_only_lowers_their_number);
}
