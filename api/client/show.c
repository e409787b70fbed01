#include "api/client/show.h"

#include "api/client/grid.h"
#include "api/client/terminal.h"
#include "api/results/choice.h"
#include "api/results/tables.h"
#include "api/results/template.h"
#include "api/text.h"
#include "core/analysis/analyses.h"
#include "core/base/common.h"

#include <math.h>
#include <stdarg.h>

/* Longer tables are left to --json and -o. */
enum { MAX_ROWS_SHOWN = 40 };

enum { DIGITS = 6, NAME_WIDTH = 17 };

double number_in(const json_t *tree, const char *path) {
    const json_t *value = value_at(tree, path);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

const char *string_in(const json_t *tree, const char *path) {
    const char *text = json_string_value(value_at(tree, path));
    return text ? text : "";
}

PRINTF_LIKE(2, 3) static void show_line(const char *name, const char *format, ...) {
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    size_t width = print_plain(stdout, name);
    printf("%*s", width < NAME_WIDTH ? (int)(NAME_WIDTH - width) : 1, "");
    print_plain(stdout, text);
    putchar('\n');
}

/* Takes the rows. */
static void show_rows(json_t *rows) {
    size_t count = json_array_size(rows);
    while (json_array_size(rows) > MAX_ROWS_SHOWN) {
        json_array_remove(rows, json_array_size(rows) - 1);
    }
    if (count > 1) {
        putchar('\n');
        grid_print(rows);
    }
    if (count > MAX_ROWS_SHOWN) {
        printf("and %zu more rows\n", count - MAX_ROWS_SHOWN);
    }
    json_decref(rows);
}

/* Shows a fact, and those that continue it. */
static void show_fact(const struct headline_fact *fact, const json_t *scope) {
    do {
        char name[80], text[400];
        template_fill(name, sizeof name, fact->name, scope, DIGITS);
        if (template_fill(text, sizeof text, fact->text, scope, DIGITS) && *text) {
            show_line(name, "%s", text);
        }
    } while ((++fact)->name && !*fact->name);
}

static void show_headline(const struct analysis *analysis, const json_t *summary) {
    char answer[600];
    if (template_answer(answer, sizeof answer, analysis, summary)) {
        putchar('\n');
        print_plain(stdout, answer);
        puts(".\n");
    }
    for (const struct headline_fact *fact = analysis->views->headline; fact->name; fact++) {
        json_t *scopes = *fact->name ? template_scopes(analysis, summary, fact->each) : NULL;
        for (size_t s = 0; s < json_array_size(scopes); s++) {
            show_fact(fact, json_array_get(scopes, s));
        }
        json_decref(scopes);
    }
}

static json_t *rows_of_arrays(const struct analysis *analysis, const struct table_view *table,
                              const json_t *summary, struct fault *fault) {
    struct table_layout layout;
    json_t *rows = table_lay_out(&layout, analysis, table, summary, fault) ? json_array() : NULL;
    for (size_t r = 0; rows && r < json_array_size(layout.longest); r++) {
        json_t *row = json_object();
        for (size_t c = 0; c < layout.count; c++) {
            const struct table_column *column = &layout.columns[c];
            json_object_set_new(row, column->name,
                                column->node ? json_incref(json_array_get(column->node, r))
                                             : json_integer(column->first + (json_int_t)r));
        }
        json_array_append_new(rows, row);
    }
    buffer_free(&layout.storage);
    return rows;
}

/* The tables of types come before the others. */
static void show_tables(const struct analysis *analysis, const json_t *summary, bool of_types) {
    for (const struct table_view *table = analysis->views->tables; table->name; table++) {
        const struct output *output = output_at_path(analysis, span_of(table_path(table)));
        bool has_arrays = table_has_arrays(analysis, table);
        if (!result_has(summary, table_path(table)) ||
            !(of_types ? !has_arrays && output && !output->items && output->axes[0] == AXIS_TYPE
                       : table->printed)) {
            continue;
        }
        struct fault fault;
        json_t *rows = has_arrays ? rows_of_arrays(analysis, table, summary, &fault)
                                  : table_rows(analysis, table, summary, &fault);
        if (!rows) {
            complain("%s", fault.detail);
        }
        show_rows(rows);
    }
}

/* Names each object that was asked for by a parameter of that name, and left out of the summary. */
static void show_left_out(const struct analysis *analysis, const json_t *summary) {
    size_t shown = 0;
    for (const struct parameter *row = analysis->parameters; row->name; row++) {
        const json_t *path;
        size_t n;
        json_array_foreach(value_at(summary, "left_out"), n, path) {
            if (path_is_within(span_of(string_in(path, "")), span_of(row->name))) {
                printf("%s%s", shown++ ? ", " : "\nWith --json or -o there is also: ", row->name);
                break;
            }
        }
    }
    fputs(shown ? "\n" : "", stdout);
}

void show_result(const char *source, const json_t *summary) {
    double frames = number_in(summary, "frames");
    show_line("Source", "%s: %.0f atoms, %.0f frame%s%s", source, number_in(summary, "atoms"),
              frames, frames == 1 ? "" : "s",
              json_is_true(value_at(summary, "partial")) ? " so far" : "");
    show_line("Job", "%s, %.2f s", string_in(summary, "job"),
              number_in(summary, "provenance.seconds"));
    /* A newer server may have analyses that this program lacks. */
    const struct analysis *analysis = analysis_named(string_in(summary, "analysis"));
    if (analysis) {
        show_headline(analysis, summary);
        show_tables(analysis, summary, true);
        show_tables(analysis, summary, false);
        show_left_out(analysis, summary);
    }
}

void show_warnings(const char *source, const json_t *summary) {
    if (json_is_true(value_at(summary, "partial"))) {
        complain("%s: warning: this is a partial result, of the first %.0f frames", source,
                 number_in(summary, "frames"));
    }
    const json_t *warning;
    size_t w;
    json_array_foreach(value_at(summary, "warnings"), w, warning) {
        complain("%s: warning: %s (%s)", source, string_in(warning, "message"),
                 string_in(warning, "code"));
    }
}

/* With no summary, it only adds the columns that the row lacks. */
static void set_cells(json_t *row, const char *columns, const json_t *summary) {
    for (struct span list = span_of(columns), name, reference;
         list_take_column(&list, &name, &reference);) {
        const json_t *value = reference_value(summary, reference);
        name = span_size(name) > 0 ? name : reference;
        if (value || !json_object_getn(row, name.begin, span_size(name))) {
            json_object_setn(row, name.begin, span_size(name),
                             value ? (json_t *)value : json_null());
        }
    }
}

/* Every row has the columns of all analyses, so that their order is the same for any jobs. */
json_t *row_of_result(const char *source, const json_t *summary) {
    json_t *row = json_pack("{s:o}", "source", json_text(source));
    set_cells(row, "atoms frames", summary);
    for (size_t k = 0; analysis_at(k); k++) {
        bool is_own = strcmp(analysis_at(k)->name, string_in(summary, "analysis")) == 0;
        set_cells(row, analysis_at(k)->views->comparison, is_own ? summary : NULL);
    }
    set_cells(row, "job", summary);
    const struct analysis *own = analysis_named(string_in(summary, "analysis"));
    if (own && own->views->comparison_added) {
        set_cells(row, own->views->comparison_added, summary);
    }
    return row;
}

const char *job_title(const json_t *job) {
    static const char *const keys[] = {"label", "path", "name", "url", "trajectory"};
    const json_t *parameters = json_object_get(job, "parameters");
    for (size_t k = 0; k < COUNT_OF(keys); k++) {
        if (json_text_of(parameters, keys[k])) {
            return json_text_of(parameters, keys[k]);
        }
    }
    return json_is_array(json_object_get(parameters, "merge")) ? "(merged jobs)" : "(unnamed)";
}

struct frames_text describe_frames_done(double done, double total) {
    struct frames_text frames;
    if (isnan(total)) {
        snprintf(frames.text, sizeof frames.text, "%.0f frames", done);
    } else {
        snprintf(frames.text, sizeof frames.text, "%.0f of %.0f frames", done, total);
    }
    return frames;
}

struct frames_text describe_frames(const json_t *job) {
    return describe_frames_done(number_in(job, "progress.frames_done"),
                                number_in(job, "progress.frames_total"));
}

static json_t *percent_done(const json_t *job) {
    double fraction = number_in(job, "progress.fraction");
    return isnan(fraction) ? json_null() : json_sprintf("%3.0f%%", floor(100 * fraction));
}

void show_job(const json_t *job) {
    show_line("Job", "%s, %s of %s", string_in(job, "id"), string_in(job, "analysis"),
              job_title(job));
    show_line("State", "%s", string_in(job, "state"));
    double fraction = number_in(job, "progress.fraction");
    if (isnan(fraction)) {
        show_line("Progress", "%s", describe_frames(job).text);
    } else {
        show_line("Progress", "%.0f%%, %s", floor(100 * fraction), describe_frames(job).text);
    }
    if (number_in(job, "progress.eta_seconds") > 0) {
        show_line("Time left", "about %.0f s", ceil(number_in(job, "progress.eta_seconds")));
    }
    if (!isnan(number_in(job, "progress.value"))) {
        show_line("Value", "%.6g", number_in(job, "progress.value"));
    }
    static const char *const texts[][2] = {{"Now", "progress.waiting"},
                                           {"Created", "created"},
                                           {"Ended", "ended"},
                                           {"Accumulators dropped", "accumulators_dropped"},
                                           {"Error", "error.detail"}};
    for (size_t t = 0; t < COUNT_OF(texts); t++) {
        if (*string_in(job, texts[t][1])) {
            show_line(texts[t][0], "%s", string_in(job, texts[t][1]));
        }
    }
}

json_t *row_of_job(const json_t *job) {
    return json_pack("{s:s, s:s, s:s, s:o, s:O?, s:o, s:s}", "job", string_in(job, "id"),
                     "analysis", string_in(job, "analysis"), "state", string_in(job, "state"),
                     "done", percent_done(job), "value", value_at(job, "progress.value"), "created",
                     json_sprintf("%.19sZ", string_in(job, "created")), "source", job_title(job));
}
