#include "api/results/plots.h"

#include "api/results/array.h"
#include "api/results/series.h"
#include "api/results/template.h"
#include "core/base/common.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { DIGITS = 5 };

struct plot_work {
    struct chart *chart;
    const struct analysis *analysis;
    const struct plot_view *plot;
    const struct result *result;
    struct fault *fault;

    struct array_column x;
    double x_shift;
    size_t wanted; /* The number of series, with those that the chart has no room for. */
};

/* NaN where there is none. */
static double number_at(const struct plot_work *work, const char *reference) {
    const json_t *node = reference ? reference_value(work->result->tree, span_of(reference)) : NULL;
    return json_is_number(node) ? json_number_value(node) : NAN;
}

PRINTF_LIKE(2, 3) static void note(struct chart *chart, const char *format, ...) {
    char text[CHART_TEXT_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    size_t used = strlen(chart->subtitle);
    snprintf(chart->subtitle + used, sizeof chart->subtitle - used, "%s%s",
             used && *text ? " · " : "", text);
}

static bool fill_text(const struct plot_work *work, char text[CHART_TEXT_BYTES],
                      const char *template) {
    return template_fill(text, CHART_TEXT_BYTES, template, work->result->tree, DIGITS);
}

static void note_template(const struct plot_work *work, const char *template) {
    char text[CHART_TEXT_BYTES];
    fill_text(work, text, template);
    note(work->chart, "%s", text);
}

/* Writes the declared label, or else that of the output with its unit. */
static void label_axis(const struct plot_work *work, char label[CHART_TEXT_BYTES],
                       const char *declared, const struct output *output) {
    const char *unit = declared || output->unit != UNIT_LENGTH      ? ""
                       : result_is_in_angstroms(work->result->tree) ? " (Å)"
                                                                    : " (the file's unit)";
    snprintf(label, CHART_TEXT_BYTES, "%s%s", declared ? declared : output->label, unit);
}

static void set_mark(const struct plot_work *work, const struct plot_mark *mark) {
    work->chart->mark = (struct mark){number_at(work, mark->x), number_at(work, mark->width)};
    fill_text(work, work->chart->mark.text, mark->text);
}

/* Sets the x values of the curves, and the label and mark that go with them. */
static bool choose_x(struct plot_work *work, const struct output *y) {
    const struct plot_view *plot = work->plot;
    const json_t *tree = work->result->tree;
    const json_t *better = plot->better_x ? value_at(tree, plot->better_x) : NULL;
    struct value_range range = {NAN, NAN};
    if (is_array(better) && !series_read_range(&range, work->result, better, work->fault)) {
        return false;
    }
    bool is_better = range.low < range.high;
    const char *path = is_better ? plot->better_x : output_x(y, tree);
    const struct output *x = path ? output_at_path(work->analysis, span_of(path)) : NULL;
    bool counts_frames = x ? x->unit == UNIT_FRAMES : output_array_axis(y, 0) == AXIS_FRAME;
    const char *label = counts_frames ? "Frame (of those used)" : x ? NULL : "Place in the list";
    label_axis(work, work->chart->x_label, plot->x_label && !is_better ? plot->x_label : label, x);
    work->chart->whole_x = counts_frames || !x;
    work->x = (struct array_column){path ? value_at(tree, path) : NULL, .first = y->first};
    if (is_better) {
        set_mark(work, &plot->better_mark);
    } else if (y->placement == X_WINDOW_MIDDLE) {
        work->x_shift = (number_at(work, "parameters.window") - 1) / 2;
    } else if (y->placement == X_UPPER_EDGE) {
        /* The first bin's centre is half the width of a bin. */
        bool ok = series_read_range(&range, work->result, work->x.node, work->fault);
        work->x_shift = range.low;
        return ok;
    }
    return true;
}

/* NULL where the chart is full. */
static struct series *new_series(struct plot_work *work, const char *name) {
    if (work->wanted++ >= MAX_SERIES) {
        return NULL;
    }
    struct series *series = &work->chart->series[work->chart->count++];
    snprintf(series->name, sizeof series->name, "%s", name);
    return series;
}

static bool add_curve(struct plot_work *work, const char *name, struct array_column y) {
    struct series *series = new_series(work, name);
    bool ok = !series || series_read_curve(series, work->result, work->x, y, work->fault);
    for (size_t p = 0; series && p < series->count; p++) {
        series->points[p].x += work->x_shift;
    }
    return ok;
}

/* Where an array has too many columns, the curves are spread evenly from its first to its last. */
static bool add_columns(struct plot_work *work, const char *label, const struct field *field) {
    size_t columns = array_columns(field->node), shown = min_size(columns, MAX_SERIES);
    work->chart->graded = true;
    bool ok = true;
    for (size_t s = 0; ok && s < shown; s++) {
        size_t column = s * (columns - 1) / max_size(1, shown - 1);
        const char *end = shown > 1 && (s == 0 || s + 1 == shown) ? work->plot->ends[s > 0] : NULL;
        char name[CHART_TEXT_BYTES];
        snprintf(name, sizeof name, "%.80s %zu%s%s%s", label, column + (size_t)field->output->first,
                 end ? " (" : "", end ? end : "", end ? ")" : "");
        ok = add_curve(work, name, (struct array_column){field->node, column});
    }
    return ok;
}

static bool add_counts(struct plot_work *work, const json_t *counts) {
    struct series *series = new_series(work, "");
    if (!series_read_histogram(series, work->result, counts, &work->chart->bar_width,
                               work->fault)) {
        return false;
    }
    double total = 0;
    for (size_t p = 0; p < series->count; p++) {
        total += series->points[p].y;
    }
    for (size_t p = 0; p < series->count; p++) {
        series->points[p].y *= 100 / total;
    }
    return true;
}

static void add_bar(struct plot_work *work, const char *name, const json_t *value) {
    struct series *series = new_series(work, name);
    work->chart->bar_width = 1;
    if (series) {
        series->points[series->count++] = (struct point){
            (double)work->chart->count, json_is_number(value) ? json_number_value(value) : NAN};
    }
}

static bool add_field(struct plot_work *work, const struct plot_curve *curve,
                      const struct field *field) {
    char own[CHART_TEXT_BYTES];
    const char *label = field->types[0]                      ? field->types[0]
                        : fill_text(work, own, curve->label) ? own
                                                             : field->output->label;
    if (work->plot->style == PLOT_BARS) {
        add_bar(work, label, field->node);
        return true;
    }
    if (!is_array(field->node)) {
        return true;
    }
    switch (work->plot->style) {
    case PLOT_COUNTS:
        return add_counts(work, field->node);
    case PLOT_SPREAD:
        return series_read_spread(new_series(work, ""), work->result, field->node,
                                  &work->chart->bar_width, work->fault);
    default:
        return output_array_axis(field->output, 1) == AXIS_NONE
                   ? add_curve(work, label, (struct array_column){field->node})
                   : add_columns(work, label, field);
    }
}

/* The pair B-A comes after all the others, so that a pair has one colour in every plot, and not at
 * all where it repeats A-B. A lone pair would only repeat the total. */
static bool is_drawn_in_round(const struct field *field, int round) {
    if (field->output->axes[0] != AXIS_TYPE_PAIR) {
        return round == 0;
    }
    size_t types = (size_t)lround(sqrt((double)field->siblings));
    bool is_mirror = field->place % types < field->place / types;
    return field->siblings > 1 &&
           (is_mirror ? round == 1 && !field->output->symmetric : round == 0);
}

static bool add_declared_curve(struct plot_work *work, const struct plot_curve *curve) {
    size_t first = work->chart->count;
    struct fields fields;
    bool ok =
        fields_find(&fields, work->analysis, work->result->tree, span_of(curve->path), work->fault);
    for (int round = 0; round < 2; round++) {
        for (size_t f = 0; ok && f < fields.count; f++) {
            ok = !is_drawn_in_round(&fields.items[f], round) ||
                 add_field(work, curve, &fields.items[f]);
        }
    }
    for (size_t s = first; s < work->chart->count; s++) {
        work->chart->series[s].colour = curve->colour;
        work->chart->series[s].faint = curve->faint;
    }
    fields_free(&fields);
    return ok;
}

static void write_heading(const struct plot_work *work) {
    struct chart *chart = work->chart;
    const json_t *tree = work->result->tree;
    const char *label = json_string_value(value_at(tree, "parameters.label"));
    chart->source = label ? label : json_string_value(value_at(tree, "source.name"));
    snprintf(chart->title, sizeof chart->title, "%s%s", work->plot->title,
             json_is_true(value_at(tree, "partial")) ? " (partial result)" : "");
    double frames = number_at(work, "frames");
    note(chart, "%.0f atoms · %.0f frame%s", number_at(work, "atoms"), frames,
         frames == 1 ? "" : "s");
    note_template(work, "cutoff {parameters.cutoff}");
    for (size_t n = 0; n < MAX_PLOT_NOTES; n++) {
        note_template(work, work->plot->notes[n]);
    }
}

static bool set_axes(struct plot_work *work) {
    struct chart *chart = work->chart;
    const struct plot_view *plot = work->plot;
    const struct output *y = output_at_path(work->analysis, span_of(plot->curves[0].path));
    if (plot->level) {
        double level =
            is_letter(*plot->level) ? number_at(work, plot->level) : strtod(plot->level, NULL);
        chart->level = isnan(level) ? 0 : level;
    }
    chart->fits_y = plot->fits_y;
    set_mark(work, &plot->mark);
    if (plot->style == PLOT_SPREAD) {
        label_axis(work, chart->x_label, plot->x_label, y);
        label_axis(work, chart->y_label, plot->y_label ? plot->y_label : "Atoms", y);
        return true;
    }
    label_axis(work, chart->y_label, plot->y_label, y);
    if (plot->style == PLOT_BARS) {
        label_axis(work, chart->x_label, plot->x_label ? plot->x_label : "", y);
        return true;
    }
    return choose_x(work, y);
}

bool plot_fill_chart(struct chart *chart, const struct analysis *analysis,
                     const struct plot_view *plot, const struct result *result,
                     struct fault *fault) {
    static const enum chart_style styles[] = {[PLOT_LINES] = CHART_LINES,
                                              [PLOT_DOTS] = CHART_DOTTED_LINES,
                                              [PLOT_COUNTS] = CHART_BARS,
                                              [PLOT_SPREAD] = CHART_BARS,
                                              [PLOT_BARS] = CHART_NAMED_BARS};
    struct plot_work work = {chart, analysis, plot, result, fault};
    chart->style = styles[plot->style];
    write_heading(&work);
    bool ok = set_axes(&work);
    for (size_t c = 0; ok && c < MAX_PLOT_CURVES && plot->curves[c].path; c++) {
        ok = add_declared_curve(&work, &plot->curves[c]);
    }
    if (work.wanted > MAX_SERIES) {
        note(chart, "the first %d of %zu %s", MAX_SERIES, work.wanted,
             plot->style == PLOT_BARS ? "bars" : "curves");
    }
    return ok;
}
