#include "api/results/curves.h"

#include "api/results/array.h"
#include "api/results/template.h"
#include "core/base/common.h"

#include <math.h>
#include <stdio.h>

static bool fill_text(const struct curve_work *work, char text[CHART_TEXT_BYTES],
                      const char *template) {
    return template_fill(text, CHART_TEXT_BYTES, template, work->result->tree, 5);
}

/* NULL where the panel is full. */
static struct series *new_series(struct curve_work *work, const char *name) {
    if (work->wanted++ >= MAX_SERIES) {
        return NULL;
    }
    struct series *series = &work->panel->series[work->panel->count++];
    snprintf(series->name, sizeof series->name, "%s", name);
    return series;
}

static bool add_curve(struct curve_work *work, const char *name, struct array_column y) {
    struct series *series = new_series(work, name);
    bool ok = !series || series_read_curve(series, work->result, work->x, y, work->fault);
    for (size_t p = 0; series && p < series->count; p++) {
        series->points[p].x += work->x_shift;
    }
    if (series && work->parts_cooling) {
        series_find_cooling(series);
    }
    return ok;
}

struct named_column {
    size_t place;
    double value;
};

/* Gives each column its declared value, and keeps those that are worth drawing. */
static bool name_columns(const struct curve_work *work, const struct field *field,
                         struct named_column *columns, size_t *count, const char **unit) {
    struct span paths = span_of(work->plot->column_values), path;
    const json_t *node = NULL;
    while (!node && span_size(path = span_take_word(&paths)) > 0) {
        node = value_at_span(work->result->tree, path);
    }
    struct array *values = is_array(node) ? array_open(work->result, node, work->fault) : NULL;
    struct array *rows = values ? array_open(work->result, field->node, work->fault) : NULL;
    if (!rows) {
        array_close(values);
        return !is_array(node);
    }
    bool is_length = output_at_path(work->analysis, path)->unit == UNIT_LENGTH;
    *unit = is_length && result_is_in_angstroms(work->result->tree) ? " Å" : "";
    for (size_t c = 0; c < *count; c++) {
        columns[c].value = 0;
    }
    for (uint64_t k = 0; k < rows->rows * *count; k++) {
        columns[k % *count].value += !isnan(array_next(rows));
    }
    size_t kept = 0;
    for (size_t c = 0; c < *count; c++) {
        double value = array_next(values);
        if (2 * columns[c].value >= (double)rows->rows) {
            columns[kept++] = (struct named_column){c, value};
        }
    }
    *count = kept;
    bool ok = array_check(rows, work->fault) && array_check(values, work->fault);
    array_close(rows);
    array_close(values);
    return ok;
}

/* Where an array has too many columns, the curves are spread evenly from its first to its last. */
static bool add_columns(struct curve_work *work, const char *label, const struct field *field) {
    size_t count = array_columns(field->node);
    struct named_column *columns = array_new(count, sizeof *columns);
    if (!columns) {
        return FAIL_MEMORY(work->fault);
    }
    for (size_t c = 0; c < count; c++) {
        columns[c] = (struct named_column){c, (double)c + field->output->first};
    }
    const char *unit = "";
    bool ok = !work->plot->column_values || name_columns(work, field, columns, &count, &unit);
    work->panel->graded = true;
    for (size_t s = 0, shown = min_size(count, MAX_SERIES); ok && s < shown; s++) {
        struct named_column column = columns[s * (count - 1) / max_size(1, shown - 1)];
        char name[CHART_TEXT_BYTES], end[CHART_TEXT_BYTES];
        fill_text(work, end,
                  shown > 1 && (s == 0 || s + 1 == shown) ? work->plot->ends[s > 0] : NULL);
        snprintf(name, sizeof name, "%.80s %.4g%s%s%.80s%s", label, column.value, unit,
                 *end ? " (" : "", end, *end ? ")" : "");
        ok = add_curve(work, name, (struct array_column){field->node, column.place});
    }
    array_free(columns);
    return ok;
}

static bool add_counts(struct curve_work *work, const json_t *counts) {
    struct series *series = new_series(work, "");
    if (!series_read_histogram(series, work->result, counts, &work->panel->bar_width,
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

static void add_bar(struct curve_work *work, const char *name, const json_t *value) {
    struct series *series = new_series(work, name);
    work->panel->bar_width = 1;
    if (series) {
        series->points[series->count++] = (struct point){
            (double)work->panel->count, json_is_number(value) ? json_number_value(value) : NAN};
    }
}

static bool add_field(struct curve_work *work, const struct plot_curve *curve,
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
                                  &work->panel->bar_width, work->fault);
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

bool curves_add(struct curve_work *work, const struct plot_curve *curve) {
    size_t first = work->panel->count;
    struct fields fields;
    bool ok =
        fields_find(&fields, work->analysis, work->result->tree, span_of(curve->path), work->fault);
    for (int round = 0; round < 2; round++) {
        for (size_t f = 0; ok && f < fields.count; f++) {
            ok = !is_drawn_in_round(&fields.items[f], round) ||
                 add_field(work, curve, &fields.items[f]);
        }
    }
    for (size_t s = first; s < work->panel->count; s++) {
        work->panel->series[s].colour = curve->colour;
        work->panel->series[s].faint = curve->faint;
    }
    fields_free(&fields);
    return ok;
}
