/* The writers, on an analysis that they have never met and whose values can be negative. */
#include "api/results/csv.h"
#include "api/results/svg.h"
#include "api/results/trajectory.h"
#include "api/sources/files.h"
#include "tests/support/suite.h"

#include <fcntl.h>
#include <math.h>
#include <stdlib.h>

/* clang-format off */
static const struct output outputs[] = {
    {"per_atom.charge", "Charge", UNIT_NONE, "d", {AXIS_ATOM}},
    {"per_atom.spin", "Spin", UNIT_NONE, "i", {AXIS_ATOM}},
    {"per_atom.size", "Size", UNIT_LENGTH, "d", {AXIS_ATOM}, .no_value = "-1"},
    {"history.charge", "Charge", UNIT_NONE, "d", {AXIS_FRAME, AXIS_ATOM}, "history"},
    {"by_type.*.low", "Lowest charge", UNIT_NONE, "d", {AXIS_TYPE}},
    {"by_type.*.drift", "Drift", UNIT_LENGTH, "d", {AXIS_TYPE, AXIS_FRAME}},
    {0}};

static const struct table_view tables[] = {
    {"per_atom"}, {"history"}, {"by_type"}, {"drift", .path = "by_type.*.drift"}, {0}};

static const struct plot_view plots[] = {
    {"drift", "Drift", PLOT_LINES, {{"by_type.*.drift"}}},
    {"low", "Lowest", PLOT_BARS, {{"by_type.*.low"}}},
    {0}};
/* clang-format on */

static const struct parameter parameters[] = {{"history", PARAMETER_FLAG}, {0}};
static const struct views views = {.tables = tables, .plots = plots};
static const struct analysis charges = {
    .name = "charges", .parameters = parameters, .outputs = outputs, .views = &views};

static void report_type(struct report *report, const char *type, double low) {
    report_begin(report, type);
    report_number(report, "low", low);
    report_array(report, "drift", ELEMENT_DOUBLE, (double[]){0, low}, 2);
    report_end(report);
}

static struct result result_of_two_frames(bool with_history) {
    struct result result = {json_object(), open(".", O_TMPFILE | O_RDWR | O_CLOEXEC, 0600), -1};
    struct result_sink sink;
    struct report *report = &sink.report;
    result_sink_open(&sink, &result);
    report_integer(report, "atoms", 2);
    report_integer(report, "frames", 2);
    report_array(report, "ids", ELEMENT_INT64, (int64_t[]){1, 2}, 2);
    report_begin(report, "per_atom");
    report_array(report, "charge", ELEMENT_DOUBLE, (double[]){-1, NAN}, 2);
    report_array(report, "spin", ELEMENT_INT32, (int32_t[]){-1, 1}, 2);
    report_array(report, "size", ELEMENT_DOUBLE, (double[]){NAN, 2}, 2);
    report_end(report);
    if (with_history) {
        report_begin(report, "history");
        report_table(report, "charge", ELEMENT_DOUBLE, (double[]){-0.5, 3, -1.5, NAN}, 2, 2);
        report_end(report);
    }
    report_begin(report, "by_type");
    report_type(report, "Cl", -4);
    report_type(report, "Na", 2);
    report_end(report);
    struct fault fault;
    ck_assert(result_sink_close(&sink, &fault));
    return result;
}

/* The text lasts until the next call. */
static const char *whole_text(struct document *document, struct fault *fault) {
    static struct buffer text;
    ck_assert_msg(document, "%s", fault->detail);
    text.size = 0;
    for (bool ended = false; !ended;) {
        ck_assert_msg(document->next(document, &text, &ended, fault), "%s", fault->detail);
    }
    document->close(document);
    ck_assert(buffer_append(&text, "", 1, fault));
    return text.data;
}

static const char *exported(enum trajectory_format format, bool with_history) {
    write_text("a.xyz", "2\n\nCl 0 0 0\nNa 1 0 0\n2\n\nCl 0 0 0\nNa 2 0 0\n");
    struct fault fault;
    struct files files = {0};
    struct budget budget;
    budget_init(&budget, 1);
    ck_assert(files_kept(&files, "a.xyz", "a.xyz", &fault));
    struct replay replay = {.analysis = &charges,
                            .format = format,
                            .frames = {FRAMES_DEFAULT, {-1, -1, -1}},
                            .source = &files.source,
                            .read = {.slice = {0, -1, 1}},
                            .budget = &budget,
                            .max_memory = 1 << 30};
    uint64_t memory;
    const char *text = whole_text(
        trajectory_document(result_of_two_frames(with_history), &replay, &memory, &fault), &fault);
    files_close(&files);
    budget_destroy(&budget);
    return text;
}

START_TEST(a_value_of_minus_one_is_not_taken_for_none) {
    const char *text = exported(TRAJECTORY_EXTXYZ, false);
    ASSERT_CONTAINS(text, ":id:I:1:charge:R:1:spin:I:1:size:R:1 ");
    ASSERT_CONTAINS(text, "\nCl 0.0 0.0 0.0 1 -1.0 -1 -1\nNa 2.0 0.0 0.0 2 nan 1 2.0\n");
    text = exported(TRAJECTORY_LAMMPSTRJ, false);
    ASSERT_CONTAINS(text, " x y z v_charge v_spin v_size\n1 1 Cl 0.0 0.0 0.0 -1.0 -1 -1\n");
}
END_TEST

START_TEST(a_series_replaces_only_the_column_of_its_name) {
    const char *text = exported(TRAJECTORY_EXTXYZ, true);
    ASSERT_CONTAINS(text, ":id:I:1:spin:I:1:size:R:1:charge:R:1 ");
    ASSERT_CONTAINS(text, " 1 -1 -1 -0.5\nNa 1.0 0.0 0.0 2 1 2.0 3.0\n");
    ASSERT_CONTAINS(text, " 1 -1 -1 -1.5\nNa 2.0 0.0 0.0 2 1 2.0 nan\n");
}
END_TEST

static const char *table(const char *name) {
    struct fault fault;
    return whole_text(csv_document(&charges, result_of_two_frames(true), name, &fault), &fault);
}

START_TEST(a_table_needs_only_its_name) {
    ck_assert_str_eq(table(NULL), "id,charge,spin,size\n1,-1.0,-1,\n2,,1,2.0\n");
    ck_assert_str_eq(table("history"), "frame,id,charge\n0,1,-0.5\n0,2,3.0\n1,1,-1.5\n1,2,\n");
    ck_assert_str_eq(table("by_type"), "type,low\nCl,-4.0\nNa,2.0\n");
    ck_assert_str_eq(table("drift"), "frame,drift_Cl,drift_Na\n0,0.0,0.0\n1,-4.0,2.0\n");
    struct fault fault;
    ck_assert_ptr_null(csv_document(&charges, result_of_two_frames(false), "history", &fault));
    ASSERT_CONTAINS(fault.detail, "needs a job with history=true");
}
END_TEST

static const char *plot(const char *name) {
    struct fault fault;
    struct result result = result_of_two_frames(true);
    return whole_text(svg_document(&charges, &result, 1, name, &fault), &fault);
}

static double number_after(const char *text, const char *before) {
    ASSERT_CONTAINS(text, before);
    return strtod(strstr(text, before) + strlen(before), NULL);
}

START_TEST(plots_reach_below_zero) {
    const char *text = plot(NULL);
    ASSERT_CONTAINS(text, ">-4</text>");
    ASSERT_CONTAINS(text, "class=\"legend\">Na<");
    ASSERT_CONTAINS(text, ">Drift (the file&#39;s unit)<");

    /* The bar of -4 hangs from the line on which that of 2 stands, and is twice as long. */
    const char *down = strstr(plot("low"), "<rect x="), *up = strstr(down + 1, "<rect x=");
    ck_assert_ptr_nonnull(up);
    double height = number_after(up, "height=\"");
    ck_assert_double_eq_tol(number_after(down, "height=\""), 2 * height, 0.05);
    ck_assert_double_eq_tol(number_after(down, "y=\""), number_after(up, "y=\"") + height, 0.05);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_value_of_minus_one_is_not_taken_for_none);
    tcase_add_test(tests, a_series_replaces_only_the_column_of_its_name);
    tcase_add_test(tests, a_table_needs_only_its_name);
    tcase_add_test(tests, plots_reach_below_zero);
}
