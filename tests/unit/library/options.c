/* The library's options are the daemon's parameters: the same names, fields, bounds and defaults.
 */
#include "api/request.h"
#include "core/library/option_table.h"
#include "tests/support/suite.h"

#include <stdlib.h>

static const struct option *option_named(const struct option *rows, const char *name) {
    for (; rows->name; rows++) {
        if (strcmp(rows->name, name) == 0) {
            return rows;
        }
    }
    ck_abort_msg("%s needs a row in core/library/option_table.c", name);
    return NULL;
}

static void assert_same_choices(const struct option *option, const struct parameter *parameter) {
    int initial = parameter->absent, place = 0;
    for (; parameter->choices[place]; place++) {
        ck_assert_pstr_eq(option->choices[place], parameter->choices[place]);
        if (parameter->fallback && strcmp(parameter->fallback, parameter->choices[place]) == 0) {
            initial = place;
        }
    }
    ck_assert_ptr_null(option->choices[place]);
    ck_assert_int_eq(option->initial, initial);
}

static void assert_same(const struct option *option, const struct parameter *parameter) {
    static const enum option_kind kinds[] = {
        [PARAMETER_FLAG] = OPTION_FLAG,      [PARAMETER_INTEGER] = OPTION_INTEGER,
        [PARAMETER_NUMBER] = OPTION_NUMBER,  [PARAMETER_CHOICE] = OPTION_CHOICE,
        [PARAMETER_TEXT] = OPTION_TEXT,      [PARAMETER_TEXTS] = OPTION_TEXTS,
        [PARAMETER_NUMBERS] = OPTION_NUMBERS};
    ck_assert_msg(parameter->kind != PARAMETER_RANGES && option->kind == kinds[parameter->kind] &&
                      option->min == parameter->min && option->max == parameter->max &&
                      option->above_min == parameter->above_min,
                  "the kind or the bounds of %s differ", option->name);
    if (option->kind == OPTION_CHOICE) {
        assert_same_choices(option, parameter);
    } else if (option->kind == OPTION_INTEGER) {
        ck_assert_int_eq(option->initial, parameter->fallback
                                              ? strtol(parameter->fallback, NULL, 10)
                                              : parameter->absent);
    } else {
        ck_assert_ptr_null(parameter->fallback);
    }
}

START_TEST(each_analysis_has_all_of_its_parameters) {
    size_t index = 0;
    for (const struct offer *offer; (offer = offer_at(index)); index++) {
        const struct option_table *table = &option_tables[index];
        ck_assert_ptr_eq(table->analysis, offer->analysis);
        ck_assert_pstr_eq(table->alias, offer->alias);
        size_t count = 0;
        for (const struct parameter *row = offer->parameters; row->name; row++, count++) {
            const struct option *option = option_named(table->rows, row->name);
            assert_same(option, row);
            ck_assert_uint_eq(option->offset - offsetof(struct options, own), row->offset);
        }
        ck_assert_ptr_null(table->rows[count].name);
    }
    ck_assert_ptr_null(option_tables[index].analysis);
}
END_TEST

START_TEST(the_shared_options_are_parameters_or_limits) {
    const struct parameter *atoms = request_table(offer_at(0), 1),
                           *jobs = request_table(offer_at(0), 2);
    for (const struct option *option = shared_options; option->name; option++) {
        if (strncmp(option->name, "max_", 4) != 0 && strcmp(option->name, "threads") != 0) {
            const struct parameter *row = parameter_find(atoms, option->name);
            row = row ? row : parameter_find(jobs, option->name);
            ck_assert_msg(row, "the daemon has no %s", option->name);
            assert_same(option, row);
        }
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, each_analysis_has_all_of_its_parameters);
    tcase_add_test(tests, the_shared_options_are_parameters_or_limits);
}
