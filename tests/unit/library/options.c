/* The library's shared options are the daemon's parameters: the same kinds, bounds and defaults. */
#include "core/library/options.h"
#include "api/request.h"
#include "tests/support/suite.h"

START_TEST(the_shared_options_are_parameters_or_limits) {
    const struct parameter *atoms = request_table(analysis_at(0), 1),
                           *jobs = request_table(analysis_at(0), 2);
    for (const struct parameter *option = shared_options; option->name; option++) {
        if (strncmp(option->name, "max_", 4) == 0 || strcmp(option->name, "threads") == 0) {
            continue;
        }
        const struct parameter *row = parameter_find(atoms, option->name);
        row = row ? row : parameter_find(jobs, option->name);
        ck_assert_msg(row, "the daemon has no %s", option->name);
        ck_assert_msg(option->kind == row->kind && option->min == row->min &&
                          option->max == row->max && option->above_min == row->above_min,
                      "the kind or the bounds of %s differ", option->name);
        ck_assert_ptr_eq(option->choices, row->choices);
        ck_assert_pstr_eq(option->fallback, row->fallback);
        ck_assert_int_eq(option->absent, row->absent);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_shared_options_are_parameters_or_limits);
}
