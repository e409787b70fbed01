#include "api/results/plots.h"

#include "api/results/array.h"
#include "api/results/choice.h"
#include "api/results/curves.h"
#include "api/results/template.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { DIGITS = 5 };

struct plot_work {
    struct chart *chart;
    const struct analysis *analysis;
    const struct result *results;
    size_t count;
    struct fault *fault;
    const char *better_x; /* It is NULL unless it serves for all the results. */
};

/* NaN where there is none. */
static double number_of(const json_t *node) {
    return json_is_number(node) ? json_number_value(node) : NAN;
}

static double number_at(const json_t *tree, const char *reference) {
    return number_of(reference ? reference_value(tree, span_of(reference)) : NULL);
}

static const struct output *first_output(const struct plot_work *work,
                                         const struct plot_view *plot) {
    return output_at_path(work->analysis, span_of(plot->curves[0].path));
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

static void note_template(const struct plot_work *work, const char *template) {
    char text[CHART_TEXT_BYTES];
    template_fill(text, sizeof text, template, work->results->tree, DIGITS);
    note(work->chart, "%s", text);
}

/* Writes a unit as it follows a label. Results that disagree about it get none. */
static void write_unit(const struct plot_work *work, char text[CHART_TEXT_BYTES],
                       const struct output *output) {
    *text = '\0';
    for (size_t r = 0; output && r < work->count; r++) {
        char own[CHART_TEXT_BYTES];
        template_fill(own, sizeof own, unit_template(output->unit), work->results[r].tree, DIGITS);
        snprintf(text, CHART_TEXT_BYTES, "%s", r == 0 || strcmp(own, text) == 0 ? own : "");
    }
}

/* Writes the declared label, or else that of the output with its unit. */
static void label_x(const struct plot_work *work, const char *declared,
                    const struct output *output) {
    char unit[CHART_TEXT_BYTES];
    write_unit(work, unit, declared ? NULL : output);
    snprintf(work->chart->x_label, CHART_TEXT_BYTES, "%s%s", declared ? declared : output->label,
             unit);
}

static bool choose_x(struct plot_work *work, const struct plot_view *plot) {
    const struct output *y = first_output(work, plot);
    if (plot->style == PLOT_SPREAD || plot->style == PLOT_BARS) {
        label_x(work, plot->x_label || plot->style == PLOT_SPREAD ? plot->x_label : "", y);
        return true;
    }
    work->better_x = plot->better_x;
    for (size_t r = 0; work->better_x && r < work->count; r++) {
        const json_t *better = value_at(work->results[r].tree, plot->better_x);
        struct value_range range = {NAN, NAN};
        if (is_array(better) &&
            !series_read_range(&range, &work->results[r], better, work->fault)) {
            return false;
        }
        double least = plot->parts_cooling ? fabs(range.high) / 20 : 0;
        work->better_x = range.high - range.low > least ? work->better_x : NULL;
    }
    const char *path = work->better_x ? work->better_x : output_x(y, work->results->tree);
    const struct output *x = path ? output_at_path(work->analysis, span_of(path)) : NULL;
    bool counts_frames = x ? x->unit == UNIT_FRAMES : output_array_axis(y, 0) == AXIS_FRAME;
    const char *label = counts_frames ? "Frame (of those used)" : x ? NULL : "Place in the list";
    label_x(work, plot->x_label && !work->better_x ? plot->x_label : label, x);
    work->chart->whole_x = counts_frames || !x || x->unit == UNIT_SOURCE_FRAMES;
    work->chart->parts_cooling = work->better_x && plot->parts_cooling;
    return true;
}

static void set_span(struct mark *mark, const json_t *scope, struct span references) {
    const json_t *first = reference_value(scope, span_take_word(&references));
    bool is_list = span_is_blank(references);
    mark->low = number_of(is_list ? json_array_get(first, 0) : first);
    mark->high = number_of(is_list ? json_array_get(first, 1)
                                   : reference_value(scope, span_take_word(&references)));
}

/* In an overlay a mark has its job's colour, and the table of the jobs says what it is. */
static void add_marks(const struct plot_work *work, const struct plot_mark *declared, size_t r) {
    struct chart *chart = work->chart;
    json_t *scopes = template_scopes(work->analysis, work->results[r].tree, declared->each);
    for (size_t s = 0; s < json_array_size(scopes) && chart->mark_count < MAX_MARKS; s++) {
        const json_t *scope = json_array_get(scopes, s);
        double x = number_at(scope, declared->x), half = number_at(scope, declared->width) / 2;
        struct mark *mark = &chart->marks[chart->mark_count];
        *mark = (struct mark){x, x - half, x + half};
        if (declared->span) {
            set_span(mark, scope, span_of(declared->span));
        }
        chart->mark_count +=
            template_fill(mark->text, sizeof mark->text, declared->text, scope, DIGITS) &&
            isfinite(x);
        template_fill(mark->colour, sizeof mark->colour,
                      work->count > 1 ? series_colours[r] : declared->colour, scope, DIGITS);
        if (work->count > 1 && work->analysis->views->answer) {
            *mark->text = '\0';
        }
    }
    json_decref(scopes);
}

static bool place_points(const struct plot_work *work, struct curve_work *curves) {
    const struct output *y = first_output(work, curves->plot);
    const json_t *tree = curves->result->tree;
    const char *path = work->better_x ? work->better_x : output_x(y, tree);
    enum x_placement placement = work->better_x ? X_AS_GIVEN : y->placement;
    curves->x = (struct array_column){path ? value_at(tree, path) : NULL, .first = y->first};
    curves->parts_cooling = work->chart->parts_cooling;
    struct value_range range = {0};
    /* The first bin's centre is half the width of a bin. */
    bool ok = placement != X_UPPER_EDGE ||
              series_read_range(&range, curves->result, curves->x.node, work->fault);
    curves->x_shift =
        placement == X_WINDOW_MIDDLE ? (number_at(tree, "parameters.window") - 1) / 2 : range.low;
    return ok;
}

static bool add_result(const struct plot_work *work, struct panel *panel,
                       const struct plot_view *plot, size_t r) {
    struct curve_work curves = {panel,       work->analysis,        plot, &work->results[r],
                                work->fault, .wanted = panel->count};
    size_t first = panel->count, most = work->count > 1 ? 1 : MAX_PLOT_CURVES;
    bool ok = place_points(work, &curves);
    for (size_t c = 0; ok && c < most && plot->curves[c].path; c++) {
        ok = curves_add(&curves, &plot->curves[c]);
    }
    if (work->count > 1 && panel->count > first) {
        panel->series[first].colour = series_colours[r];
        panel->series[first].faint = false;
    }
    if (curves.wanted > MAX_SERIES) {
        note(work->chart, "the first %d of %zu %s", MAX_SERIES, curves.wanted,
             plot->style == PLOT_BARS ? "bars" : "curves");
    }
    return ok;
}

static bool has_values(const struct panel *panel) {
    for (const struct series *series = panel->series; series < panel->series + panel->count;
         series++) {
        for (size_t p = 0; p < series->count; p++) {
            if (!isnan(series->points[p].y)) {
                return true;
            }
        }
    }
    return false;
}

/* A panel below the first is left out where it has no values. */
static bool add_panel(const struct plot_work *work, const struct plot_view *plot) {
    static const enum chart_style styles[] = {[PLOT_LINES] = CHART_LINES,
                                              [PLOT_DOTS] = CHART_DOTTED_LINES,
                                              [PLOT_COUNTS] = CHART_BARS,
                                              [PLOT_SPREAD] = CHART_BARS,
                                              [PLOT_BARS] = CHART_NAMED_BARS};
    struct panel *panel = &work->chart->panels[work->chart->panel_count];
    const struct output *y = first_output(work, plot);
    const char *label = plot->y_label || plot->style != PLOT_SPREAD ? plot->y_label : "Atoms";
    memset(panel, 0, sizeof *panel);
    snprintf(panel->y_label, sizeof panel->y_label, "%s", label ? label : y->label);
    write_unit(work, panel->y_unit, label ? NULL : y);
    panel->style = styles[plot->style];
    panel->fits_y = plot->fits_y;
    if (plot->level && (work->count == 1 || !is_letter(*plot->level))) {
        double level = is_letter(*plot->level) ? number_at(work->results->tree, plot->level)
                                               : strtod(plot->level, NULL);
        panel->level = isnan(level) ? 0 : level;
    }
    for (size_t r = 0; r < work->count; r++) {
        if (!add_result(work, panel, plot, r)) {
            return false;
        }
    }
    /* One job's bars would hide another's. */
    panel->style =
        work->count > 1 && panel->style == CHART_BARS ? CHART_DOTTED_LINES : panel->style;
    bool is_first = work->chart->panel_count == 0, is_empty = !has_values(panel);
    work->chart->panel_count += is_first || !is_empty;
    return !(is_first && is_empty && plot->empty_without) ||
           FAIL_PARAMETER(work->fault, FAULT_IMPOSSIBLE_REQUEST, "plot",
                          "the plot %s needs a job with %s", plot->name, plot->empty_without);
}

/* An overlay tells jobs apart by colour, so each can have only one curve. */
static bool suits_results(const struct plot_work *work, const struct plot_view *plot) {
    const struct output *y = first_output(work, plot);
    return work->count == 1 ||
           (plot->style != PLOT_BARS && y->axes[1] == AXIS_NONE && !strchr(y->path, '*'));
}

static bool add_panels(const struct plot_work *work, const struct plot_view *plot) {
    bool ok = add_panel(work, plot);
    for (const struct plot_view *other = work->analysis->views->plots; plot->below && other->name;
         other++) {
        if (ok && span_is_among(span_of(other->name), plot->below) && suits_results(work, other) &&
            work->chart->panel_count < MAX_PANELS) {
            ok = add_panel(work, other);
        }
    }
    return ok;
}

static const char *job_name(const json_t *tree) {
    const char *label = json_string_value(value_at(tree, "parameters.label"));
    return label ? label : json_string_value(value_at(tree, "source.name"));
}

static void describe_job(const struct plot_work *work, const struct plot_view *plot) {
    const json_t *tree = work->results->tree;
    double frames = number_at(tree, "frames");
    work->chart->source = job_name(tree);
    note(work->chart, "%.0f atoms · %.0f frame%s", number_at(tree, "atoms"), frames,
         frames == 1 ? "" : "s");
    note_template(work, "cutoff {parameters.cutoff}{Å}");
    for (size_t n = 0; n < MAX_PLOT_NOTES; n++) {
        note_template(work, plot->notes[n]);
    }
}

/* A long name loses its beginning, since paths differ at their ends. */
static void describe_jobs(const struct plot_work *work) {
    enum { NAME_BYTES = 24 };
    struct chart *chart = work->chart;
    note(chart, "%zu jobs", work->count);
    for (size_t s = 0; s < chart->panels->count; s++) {
        const struct series *series = &chart->panels->series[s];
        if (memchr(series->is_cooling, true, series->count)) {
            note(chart, "cooling is dashed");
            break;
        }
    }
    for (; chart->key_count < work->count; chart->key_count++) {
        const json_t *tree = work->results[chart->key_count].tree;
        struct job_key *key = &chart->keys[chart->key_count];
        const char *name = job_name(tree) ? job_name(tree) : "(unnamed)", *shown = name;
        while (strlen(shown) > NAME_BYTES || (*shown & 0xc0) == 0x80) {
            shown++;
        }
        snprintf(key->name, sizeof key->name, "%s%s", shown > name ? "…" : "", shown);
        snprintf(key->atoms, sizeof key->atoms, "%.0f", number_at(tree, "atoms"));
        template_answer(key->answer, sizeof key->answer, work->analysis, tree);
    }
}

bool plot_fill_chart(struct chart *chart, const struct analysis *analysis,
                     const struct plot_view *plot, const struct result *results, size_t count,
                     struct fault *fault) {
    struct plot_work work = {chart, analysis, results, count, fault};
    if (!suits_results(&work, plot)) {
        return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "plot",
                              "the plot %s has several curves or bars for one job, so jobs cannot "
                              "share it; ask for another plot, or for one of each job",
                              plot->name);
    }
    if (!choose_x(&work, plot)) {
        return false;
    }
    chart->logarithmic = plot->logarithmic;
    bool is_partial = false;
    for (size_t r = 0; r < count; r++) {
        is_partial |= json_is_true(value_at(results[r].tree, "partial"));
        add_marks(&work, work.better_x ? &plot->better_mark : &plot->mark, r);
    }
    snprintf(chart->title, sizeof chart->title, "%s%s", plot->title,
             is_partial ? " (partial result)" : "");
    if (count == 1) {
        describe_job(&work, plot);
    }
    bool ok = add_panels(&work, plot);
    if (count > 1) {
        describe_jobs(&work);
    }
    return ok;
}
