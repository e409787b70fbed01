/* Mistakes in using the library get a code and a message, and never a number. */
#include "core/base/common.h"
#include "tests/unit/library/using.h"

#include <math.h>
#include <sys/stat.h>

/* Later calls must give the same failure. Frees the analysis. */
static void assert_failed(trajd_analysis *analysis, int code, const char *mention) {
    trajd_result *result;
    ck_assert_int_eq(trajd_set_number(analysis, "threads", 1), code);
    ck_assert_int_eq(add_pair(analysis, 1), code);
    ck_assert_int_eq(trajd_report(analysis, &result), code);
    ck_assert_ptr_null(result);
    ck_assert_double_nan(trajd_value(analysis));
    ASSERT_CONTAINS(trajd_message(analysis), mention);
    trajd_free(analysis);
}

static const struct {
    const char *analysis, *option, *text;
    double number;
    const char *mention;
} bad_options[] = {
    {"rfd", "bins", NULL, 1,
     "one of melting, lindemann, neighbours, rdf, structure, msd, not 'rfd'"},
    {NULL, "bins", NULL, 1, "the analysis must be one of melting, lindemann"},
    {"rdf", "rmax", NULL, 1, "no parameter 'rmax'; the nearest is r_max"},
    {"rdf", NULL, NULL, 1, "no parameter"},
    {"rdf", "bins", NULL, 0, "bins must be a whole number of at least 1"},
    {"rdf", "bins", NULL, 2.5, "not 2.5"},
    {"rdf", "bins", "20x", 0, "bins must be a whole number"},
    {"rdf", "r_max", NULL, NAN, "r_max must be a finite number"},
    {"rdf", "stop", NULL, INFINITY, "stop must be a whole number"},
    {"rdf", "partials", NULL, 2, "1 or 0"},
    {"rdf", "method", NULL, 1, "method must be one of"},
    {"rdf", "method", "fft", 0, "one of direct, hybrid, not \"fft\""},
    {"rdf", "type_a", "Cu,,Zn", 0, "text of 1 to"},
    {"lindemann", "cutoff", NULL, 0, "above 0"},
    {"lindemann", "temperature", NULL, NAN, "finite"},
    {"lindemann", "temperature", "300,hot", 0, "finite numbers"},
    {"lindemann", "ids", NULL, 1.5, "rising ranges"},
    /* These show only with the first frame. */
    {"lindemann", "temperature", NULL, 300, "two numbers"},
    {"lindemann", "cell", NULL, 10, "no cell"},
    {"lindemann", "format", "mp3", 0, "format must be one of"},
    {"lindemann", "step", NULL, 2, "for files"},
    {"neighbours", "per_atom", NULL, 1, "cutoff"},
};

START_TEST(a_bad_option_is_refused_for_good) {
    trajd_analysis *analysis = trajd_new(bad_options[_i].analysis);
    if (bad_options[_i].text) {
        trajd_set_text(analysis, bad_options[_i].option, bad_options[_i].text);
    } else {
        trajd_set_number(analysis, bad_options[_i].option, bad_options[_i].number);
    }
    add_pair(analysis, 1);
    assert_failed(analysis, TRAJD_INVALID_PARAMETER, bad_options[_i].mention);
}
END_TEST

static const double THREE[9] = {0, 0, 0, 1, 0, 0, 0, 1, 0};
#define SIZE sizeof(trajd_frame)

static const struct {
    trajd_frame frame;
    int code;
    const char *mention;
} bad_frames[] = {
    {{0, 2, THREE}, TRAJD_INVALID_PARAMETER, "sizeof(trajd_frame)"},
    {{SIZE_MAX, 2, THREE}, TRAJD_INVALID_PARAMETER, "sizeof(trajd_frame)"},
    {{SIZE, 2, NULL}, TRAJD_INVALID_PARAMETER, "positions is NULL"},
    {{SIZE, 2, THREE, .flags = 2}, TRAJD_INVALID_PARAMETER, "flags"},
    {{SIZE, 2, THREE, .names = (const char *[]){"H", NULL}}, TRAJD_INVALID_PARAMETER, "names[1]"},
    {{SIZE, SIZE_MAX, THREE}, TRAJD_MALFORMED_TRAJECTORY, "atoms"},
    {{SIZE, 3, THREE}, TRAJD_ATOMS_CHANGED, "3 atoms"},
    {{SIZE, 2, (const double[]){0, 0, 0, 0, INFINITY, 0}}, TRAJD_MALFORMED_TRAJECTORY, "y = inf"},
    {{SIZE, 2, THREE, .ids = (const int64_t[]){4, 4}}, TRAJD_MALFORMED_TRAJECTORY, "the id 4"},
    {{SIZE, 2, THREE, (const double[]){1, 0, 0, 2, 0, 0, 0, 0, 1}},
     TRAJD_MALFORMED_TRAJECTORY,
     "parallel"},
    {{SIZE, 2, THREE, (const double[9]){NAN}}, TRAJD_MALFORMED_TRAJECTORY, "not finite"},
};

START_TEST(a_bad_frame_is_named) {
    trajd_analysis *analysis = trajd_new("lindemann");
    add_pair(analysis, 1);
    ck_assert_int_eq(add_pair(analysis, 2), TRAJD_OK);
    ck_assert_str_eq(trajd_message(analysis), "");
    trajd_add_frame(analysis, &bad_frames[_i].frame);
    ASSERT_CONTAINS(trajd_message(analysis), "frame 2: ");
    assert_failed(analysis, bad_frames[_i].code, bad_frames[_i].mention);
}
END_TEST

START_TEST(a_later_header_works_until_it_uses_a_new_field) {
    struct {
        trajd_frame frame;
        size_t added;
    } later = {{sizeof later, 2, THREE}};
    trajd_analysis *analysis = trajd_new("lindemann");
    ck_assert_int_eq(trajd_add_frame(analysis, &later.frame), TRAJD_OK);
    later.added = 1;
    trajd_add_frame(analysis, &later.frame);
    assert_failed(analysis, TRAJD_INVALID_PARAMETER, "does not know");
}
END_TEST

START_TEST(asking_too_early_does_no_harm) {
    trajd_analysis *analysis = trajd_new("lindemann");
    trajd_result *result;
    trajd_set_number(analysis, "window", 3);
    for (int frames = 0; frames < 3; frames++) {
        ck_assert_int_eq(trajd_report(analysis, &result), TRAJD_TOO_FEW_FRAMES);
        ck_assert_int_eq(add_pair(analysis, 1 + frames), TRAJD_OK);
    }
    ck_assert_int_eq(trajd_report(analysis, NULL), TRAJD_INVALID_PARAMETER);
    result = result_of(analysis);
    ck_assert_double_eq_tol(array_of(result, "windows.index", 1, 1)[0], sqrt(1.0 / 6), 1e-7);
    trajd_result_free(result);
    trajd_set_number(analysis, "window", 2);
    assert_failed(analysis, TRAJD_INVALID_PARAMETER, "before the first frame");
}
END_TEST

static const struct {
    const char *path;
    int code;
    const char *mention;
} bad_files[] = {{"absent.xyz", TRAJD_NOT_FOUND, "absent.xyz"},
                 {NULL, TRAJD_NOT_FOUND, "cannot open"},
                 {".", TRAJD_INVALID_PARAMETER, "not a regular file"},
                 {"pipe", TRAJD_INVALID_PARAMETER, "not a regular file"},
                 {"notes", TRAJD_UNKNOWN_FORMAT, "format"},
                 {"damaged.xyz", TRAJD_MALFORMED_TRAJECTORY, "frame 1, line 7"}};

START_TEST(a_bad_file_is_refused) {
    ck_assert_int_eq(mkfifo("pipe", 0600), 0);
    write_text("notes", "Buy more argon.\n");
    write_text("damaged.xyz", "2\n\nH 0 0 0\nH 1 0 0\n2\n\nH 0 ? 0\nH 1 0 0\n");
    trajd_analysis *analysis = trajd_new("lindemann");
    trajd_add_file(analysis, bad_files[_i].path);
    assert_failed(analysis, bad_files[_i].code, bad_files[_i].mention);
}
END_TEST

START_TEST(limits_are_kept_and_named_as_options) {
    enum { ATOMS = 3000 };
    static const double positions[3 * ATOMS];
    trajd_analysis *analysis = trajd_new("lindemann");
    trajd_set_number(analysis, "max_memory", 16 << 20);
    trajd_add_frame(analysis, FRAME(ATOMS, positions));
    assert_failed(analysis, TRAJD_TOO_LARGE, "and the memory limit is 16 MiB");

    analysis = trajd_new("neighbours");
    trajd_set_number(analysis, "cutoff", 2);
    trajd_set_number(analysis, "pairs", 1);
    trajd_set_number(analysis, "max_output", 1000);
    for (int frame = 0; frame < 100; frame++) {
        add_pair(analysis, 1);
    }
    assert_failed(analysis, TRAJD_TOO_LARGE, "(max_output sets this limit)");
}
END_TEST

START_TEST(an_id_that_no_double_holds_is_not_rounded) {
    trajd_analysis *analysis = trajd_new("neighbours");
    trajd_result *result;
    trajd_set_number(analysis, "cutoff", 2);
    trajd_set_number(analysis, "per_atom", 1);
    trajd_add_frame(analysis, FRAME(2, THREE, .ids = (int64_t[]){1, (1LL << 53) + 1}));
    ck_assert_int_eq(trajd_report(analysis, &result), TRAJD_TOO_LARGE);
    ASSERT_CONTAINS(trajd_message(analysis), "9007199254740993");
    trajd_free(analysis);
}
END_TEST

START_TEST(null_is_an_analysis_without_memory_and_an_empty_result) {
    assert_failed(NULL, TRAJD_TOO_LARGE, "memory");
    ck_assert_double_nan(trajd_result_number(NULL, "index"));
    ck_assert(!trajd_result_text(NULL, "a") && !trajd_result_array(NULL, "a", NULL, NULL) &&
              !trajd_result_key(NULL, 0));
    trajd_result_free(NULL);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_bad_option_is_refused_for_good, 0, COUNT_OF(bad_options));
    tcase_add_loop_test(tests, a_bad_frame_is_named, 0, COUNT_OF(bad_frames));
    tcase_add_test(tests, a_later_header_works_until_it_uses_a_new_field);
    tcase_add_test(tests, asking_too_early_does_no_harm);
    tcase_add_loop_test(tests, a_bad_file_is_refused, 0, COUNT_OF(bad_files));
    tcase_add_test(tests, limits_are_kept_and_named_as_options);
    tcase_add_test(tests, an_id_that_no_double_holds_is_not_rounded);
    tcase_add_test(tests, null_is_an_analysis_without_memory_and_an_empty_result);
}
