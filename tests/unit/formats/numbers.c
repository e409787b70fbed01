/* The number parsers against the C library, and the row counter against a plain loop. */
#include "core/formats/text/fixed_fields.h"
#include "core/io/rows.h"
#include "core/io/short_decimal.h"
#include "tests/unit/formats/memory_source.h"
#include "tests/unit/formats/reading.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* The word follows digits and marks, which must not leak into it. */
static bool read_in_line(const char *word, double *value) {
    static const char before[] = "-1.234567890,12345 ";
    char line[512] = "";
    int size = snprintf(line, sizeof line - BUFFER_SLACK, "%s%s\n", before, word);
    return read_real_word((struct span){line + strlen(before), line + size - 1},
                          strchr(word, ',') ? ',' : '.', value);
}

static void assert_reads_as(const char *word, double expected) {
    double scanned = NAN, parsed = NAN;
    if (!read_in_line(word, &scanned) || !parse_decimal(span_of(word), &parsed) ||
        scanned != expected || parsed != expected) {
        ck_abort_msg("%s reads as %.17g and %.17g", word, scanned, parsed);
    }
}

START_TEST(reals_round_as_strtod_does) {
    struct random random = {1};
    for (int trial = 0; trial < 200000; trial++) {
        double value = random_normal(&random) *
                       pow(10, random_between(&random, -12, 12) * (trial % 50 ? 1 : 20));
        int digits = (int)random_below(&random, 22);
        char word[400];
        snprintf(word, sizeof word,
                 trial % 3 == 0   ? "%.*f"
                 : trial % 3 == 1 ? "%.*e"
                                  : "%.*g",
                 digits, value);
        double expected = strtod(word, NULL);
        assert_reads_as(word, expected);
        for (char *at = word; *at; at++) {
            *at = (char)(*at == 'e' ? 'D' : *at == '.' ? ',' : *at);
        }
        assert_reads_as(word, expected);
    }
    assert_reads_as("9007199254740993", 9007199254740992.0);
    assert_reads_as("+.5", 0.5);
    assert_reads_as("\xe2\x88\x92"
                    "2.5",
                    -2.5);
}
END_TEST

START_TEST(other_words_are_no_numbers) {
    static const char *const words[] = {"",      "-",    ".",     "nan",   "inf",  "1e",   "1e+",
                                        "1e999", "0x10", "1.2.3", "1,2.3", "--1",  "1-2",  "1.5x",
                                        "1.5/",  "1.5:", "1,",    "-.",    "1.-5", "*****"};
    for (size_t w = 0; w < COUNT_OF(words); w++) {
        char line[128] = "";
        snprintf(line, sizeof line, "%s\n", words[w]);
        double real;
        int64_t integer;
        ck_assert_msg(!read_in_line(words[w], &real) && !parse_decimal(span_of(words[w]), &real) &&
                          !scan_integer(line, &integer),
                      "%s", words[w]);
    }
    int64_t integer;
    ck_assert(parse_whole_number(span_of("7.0e+00"), &integer) && integer == 7);
    ck_assert(!parse_whole_number(span_of("1.000"), &integer));
    ck_assert(!parse_integer(span_of("9223372036854775808"), &integer));
}
END_TEST

START_TEST(fixed_fields_may_touch) {
    struct random random = {2};
    for (int trial = 0; trial < 20000; trial++) {
        int decimals = 1 + (int)random_below(&random, 12), width = decimals + 5;
        char line[256] = "    1SOL     OW    1";
        double expected[3], found[3];
        for (int axis = 0; axis < 3; axis++) {
            sprintf(line + 20 + axis * width, "%*.*f", width, decimals,
                    random_between(&random, -999, 3000));
            expected[axis] = strtod(line + 20 + axis * width, NULL);
        }
        if (!read_fixed_position(span_of(line), 20, (size_t)width, found) ||
            found[0] != expected[0] || found[1] != expected[1] || found[2] != expected[2]) {
            ck_abort_msg("misread: %s", line);
        }
    }
}
END_TEST

START_TEST(rows_are_the_lines_that_are_not_blank) {
    static char text[300000];
    struct random random = {(uint64_t)_i};
    uint64_t spread = 2ULL << _i;
    for (size_t at = 0; at < sizeof text; at++) {
        uint64_t kind = random_below(&random, spread);
        text[at] = (char)(kind == 0 ? '\n' : kind == 1 ? 'x' : " \t\r"[kind % 3]);
    }
    struct memory_source memory = {.parts = &(struct span){text, text + sizeof text}};
    memory_source_init(&memory, 1);
    struct input input;
    struct fault fault;
    input_open(&input, memory.source.open(&memory.source, 0, &fault));
    struct span rest = *memory.parts;
    for (int64_t line = 1; span_size(rest) > 100000;) {
        size_t wanted = random_below(&random, 70), taken;
        for (size_t rows = 0; rows < wanted; line++) {
            rows += !span_is_blank(span_take_until(&rest, '\n'));
        }
        ck_assert(input_take_rows(&input, wanted, NULL, &taken, &fault));
        ck_assert(taken == wanted && input.line == line && text + input.offset == rest.begin);
    }
    input_close(&input);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, reals_round_as_strtod_does);
    tcase_add_test(tests, other_words_are_no_numbers);
    tcase_add_test(tests, fixed_fields_may_touch);
    tcase_add_loop_test(tests, rows_are_the_lines_that_are_not_blank, 0, 8);
}
