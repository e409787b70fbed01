/* Every path in every analysis's declarations leads somewhere. A misspelt one would otherwise only
 * leave out a column, a curve or a line, as if the job had not asked for it. */
#include "api/request.h"
#include "api/results/choice.h"
#include "api/results/template.h"
#include "tests/support/suite.h"

/* The fields of a list's objects, while references within them are checked. */
static const struct output *item_fields;

static void look_within(const struct analysis *analysis, const char *list) {
    const struct output *output = list ? output_at_path(analysis, span_of(list)) : NULL;
    item_fields = output ? output->items : NULL;
}

static bool is_known(const struct analysis *analysis, struct span path) {
    for (const struct output *field = item_fields; field && field->path; field++) {
        if (span_is(path, field->path) || span_is(path, "type")) {
            return true;
        }
    }
    if (span_starts_with(path, "parameters.")) {
        char name[80];
        span_take_until(&path, '.');
        snprintf(name, sizeof name, "%.*s", SPAN_EXCERPT(path));
        return parameter_find(analysis->parameters, name);
    }
    return span_is_among(path, "atoms frames partial") ||
           (span_size(path) > 0 && output_at_path(analysis, path));
}

static void check_reference(const struct analysis *analysis, struct span reference) {
    struct span rest = reference, path = span_take_until(&rest, '[');
    bool ok = is_known(analysis, path);
    if (span_starts_with(rest, "first].")) {
        const struct output *outer = item_fields;
        item_fields = output_at_path(analysis, path)->items;
        span_take_until(&rest, '.');
        ok = is_known(analysis, rest);
        item_fields = outer;
    } else if (span_size(rest) > 0 && !span_is_among(rest, "first] last]")) {
        ok = ok && span_is(span_take_until(&rest, '('), "argmax") &&
             is_known(analysis, span_take_until(&rest, ')'));
    }
    ck_assert_msg(ok, "%s declares no '%.*s'", analysis->name, SPAN_EXCERPT(reference));
}

static void check_list(const struct analysis *analysis, const char *text) {
    for (struct span list = span_of(text ? text : ""), name, path;
         list_take_column(&list, &name, &path);) {
        if (!span_is_among(path, "* #")) {
            check_reference(analysis, path);
        }
    }
}

static void check_template(const struct analysis *analysis, const char *text) {
    for (const char *at = text; at && (at = strchr(at, '{')); at++) {
        at += at[1] == '?';
        struct span reference = {at + 1, at + strcspn(at, ":=}")};
        if (!span_is(reference, "Å")) {
            check_reference(analysis, reference);
        }
    }
}

static void check_output(const struct analysis *analysis, const struct output *output) {
    ck_assert_msg(output->label, "%s has no label", output->path);
    char needs[200], *rest = needs;
    snprintf(needs, sizeof needs, "%s %s", output->needs ? output->needs : "",
             output->also_needs ? output->also_needs : "");
    for (const char *name; (name = strsep(&rest, " "));) {
        ck_assert_msg(!*name || parameter_find(analysis->parameters, name),
                      "%s needs an unknown parameter", output->path);
    }
    ck_assert_msg(output->x || output->placement == X_AS_GIVEN, "%s has no x", output->path);
    check_list(analysis, output->x);
    for (size_t c = 0; output->colours && output->categories[c]; c++) {
        ck_assert_uint_eq(strlen(output->colours[c]), strlen("#rrggbb"));
    }
}

static void check_plot(const struct analysis *analysis, const struct plot_view *plot) {
    ck_assert_msg(plot->curves[0].path, "%s has no curve", plot->name);
    for (size_t c = 0; c < MAX_PLOT_CURVES; c++) {
        check_list(analysis, plot->curves[c].path);
        check_template(analysis, plot->curves[c].label);
    }
    for (size_t n = 0; n < MAX_PLOT_NOTES; n++) {
        check_template(analysis, plot->notes[n]);
    }
    for (int better = 0; better < 2; better++) {
        const struct plot_mark *mark = better ? &plot->better_mark : &plot->mark;
        check_list(analysis, mark->each);
        look_within(analysis, mark->each);
        check_template(analysis, mark->text);
        check_template(analysis, mark->colour);
        check_list(analysis, mark->span);
        check_list(analysis, mark->x);
        check_list(analysis, mark->width);
        look_within(analysis, NULL);
    }
    check_list(analysis, plot->column_values);
    check_template(analysis, plot->ends[0]);
    check_template(analysis, plot->ends[1]);
    for (struct span names = span_of(plot->below ? plot->below : ""), name;
         span_size(name = span_take_word(&names)) > 0;) {
        const struct plot_view *other = analysis->views->plots;
        while (other->name && !span_is(name, other->name)) {
            other++;
        }
        ck_assert_msg(other->name, "there is no plot %.*s", SPAN_EXCERPT(name));
    }
    check_list(analysis, plot->better_x);
    check_list(analysis, plot->level && is_letter(*plot->level) ? plot->level : NULL);
    bool has_table = false;
    for (const struct table_view *table = analysis->views->tables; table->name; table++) {
        has_table |= span_is_among(span_of(table->name), plot->tables ? plot->tables : plot->name);
    }
    ck_assert_msg(has_table, "the plot %s has no table", plot->name);
}

START_TEST(every_path_leads_somewhere) {
    const struct analysis *analysis = analysis_at((size_t)_i);
    const struct views *views = analysis->views;
    ck_assert(views->title && views->brief && views->purpose && views->value_name &&
              views->comparison);
    for (const struct output *output = analysis->outputs; output->path; output++) {
        check_output(analysis, output);
    }
    for (const struct table_view *table = views->tables; table->name; table++) {
        check_list(analysis, table_path(table));
        check_list(analysis, table->keys);
        look_within(analysis, table_path(table));
        check_list(analysis, table->columns);
        look_within(analysis, NULL);
    }
    for (const struct plot_view *plot = views->plots; plot->name; plot++) {
        check_plot(analysis, plot);
    }
    for (const struct headline_fact *fact = views->headline; fact->name; fact++) {
        check_list(analysis, fact->each);
        if (*fact->name) {
            look_within(analysis, fact->each);
        }
        check_template(analysis, fact->name);
        check_template(analysis, fact->text);
    }
    look_within(analysis, views->answer_each);
    check_template(analysis, views->answer);
    look_within(analysis, NULL);
    check_list(analysis, views->comparison);
    check_list(analysis, views->comparison_added);
    check_list(analysis, views->key_frame);
    check_list(analysis, views->ramp);
}
END_TEST

START_TEST(a_template_takes_the_first_alternative_that_has_its_values) {
    static const char *const cases[][2] = {
        {"{none}|{missing}|*{n}* of {x}{Å}", "1234567 of 0.333 Å"},
        {"{x:.1%} {x:.2f} {x:.1g} {types}", "33.3% 0.33 0.3 Cu,{n}"},
        {"{?off}a|{?deep.word=no}b|{?deep.word=yes}c", "c"},
        {"{r[first]} {r[last]} {r[argmax(g)]}", "1 4 3"},
        {"{r[argmax(flat)]}|no peak", "no peak"},
        {"{types:and} {list[first].a}", "Cu and {n} 7"},
        {"{?n}|not this", ""}};
    json_t *tree = json_loads("{\"none\": null, \"off\": false, \"n\": 1234567, \"x\": 0.333333,"
                              "\"deep\": {\"word\": \"yes\"}, \"types\": [\"Cu\", \"{n}\"],"
                              "\"r\": [1, 2, 3, 4], \"g\": [0, null, 5, 5], \"flat\": [0, 0],"
                              "\"list\": [{\"a\": 7}], \"source\": {\"format\": \"xtc\"}}",
                              0, NULL);
    char text[40];
    for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
        ck_assert(template_fill(text, sizeof text, cases[c][0], tree, 3));
        ck_assert_str_eq(text, cases[c][1]);
    }
    ck_assert(!template_fill(text, sizeof text, "some {none}", tree, 3));
    ck_assert_str_eq(text, "");
    json_decref(tree);
}
END_TEST

void add_tests(TCase *tests) {
    int analyses = 0;
    while (analysis_at((size_t)analyses)) {
        analyses++;
    }
    tcase_add_loop_test(tests, every_path_leads_somewhere, 0, analyses);
    tcase_add_test(tests, a_template_takes_the_first_alternative_that_has_its_values);
}
