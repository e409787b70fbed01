/* Which plots each analysis has, and what goes into them. chart.c draws them. */
#include "api/results/svg.h"

#include "api/results/array.h"
#include "api/results/series.h"
#include "api/results/view.h"
#include "api/text.h"
#include "core/base/common.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

struct svg_document {
    struct document document;
    struct buffer text;
};

struct sketch {
    struct chart *chart;
    const struct result *result;
    const char *path; /* of the view */
    struct fault *fault;
};

struct plot {
    struct view view;
    const char *title;
    enum chart_style style;
    const char *x_label, *y_label;
    bool (*fill)(const struct sketch *sketch);
};

static const char INDEX[] = "Lindemann index";
static const char FRAME[] = "Frame (of those used)";

static const json_t *node_at(const struct sketch *sketch, const char *path) {
    return value_at(sketch->result->tree, path);
}

static double number_at(const struct sketch *sketch, const char *path) {
    const json_t *node = node_at(sketch, path);
    return json_is_number(node) ? json_number_value(node) : NAN;
}

PRINTF_LIKE(2, 3) static void note(struct chart *chart, const char *format, ...) {
    char text[CHART_TEXT_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    size_t used = strlen(chart->subtitle);
    snprintf(chart->subtitle + used, sizeof chart->subtitle - used, "%s%s", used ? " · " : "",
             text);
}

static void note_number(const struct sketch *sketch, const char *name, const char *path) {
    if (!isnan(number_at(sketch, path))) {
        note(sketch->chart, "%s %.5g", name, number_at(sketch, path));
    }
}

static struct series *new_series(struct chart *chart, const char *name) {
    struct series *series = &chart->series[chart->count++];
    snprintf(series->name, sizeof series->name, "%s", name);
    return series;
}

static bool add_curve(const struct sketch *sketch, const char *name, struct strand x,
                      struct strand y) {
    return series_read_curve(new_series(sketch->chart, name), sketch->result, x, y, sketch->fault);
}

static struct strand strand_at(const struct sketch *sketch, const char *path) {
    return (struct strand){node_at(sketch, path)};
}

/* Only some formats fix the unit of length. */
static bool is_in_angstroms(const struct sketch *sketch) {
    const char *format = json_string_value(node_at(sketch, "source/format"));
    return format && span_is_among(span_of(format), "gro xtc trr pdb xdatcar");
}

/* A partial result's windows have no temperatures yet. */
static bool has_temperatures(const struct sketch *sketch) {
    return node_at(sketch, "windows/temperature") && !json_is_true(node_at(sketch, "partial"));
}

static bool add_window_curve(const struct sketch *sketch, const char *name, size_t column) {
    bool heated = has_temperatures(sketch);
    struct strand x = strand_at(sketch, heated ? "windows/temperature" : "windows/first_frame");
    if (!add_curve(sketch, name, x, (struct strand){node_at(sketch, sketch->path), column})) {
        return false;
    }
    struct series *series = &sketch->chart->series[sketch->chart->count - 1];
    double to_middle = (number_at(sketch, "parameters/window") - 1) / 2;
    for (size_t p = 0; !heated && p < series->count; p++) {
        series->points[p].x += to_middle;
    }
    return true;
}

static void mark_melting(const struct sketch *sketch) {
    struct chart *chart = sketch->chart;
    const char *direction = json_string_value(node_at(sketch, "melting/direction"));
    bool heated = has_temperatures(sketch);
    chart->x_label = heated ? "Temperature" : FRAME;
    chart->whole_x = !heated;
    note(chart, "windows of %.0f frames", number_at(sketch, "parameters/window"));
    if (!direction) {
        note(chart, "no transition found");
        return;
    }
    struct mark *mark = &chart->mark;
    mark->x = number_at(sketch, heated ? "melting/temperature" : "melting/frame");
    mark->width = number_at(sketch, heated ? "melting/temperature_width" : "melting/width");
    snprintf(mark->text, sizeof mark->text, heated ? "%s at T = %.4g" : "%s at frame %.0f",
             direction, mark->x);
}

static bool fill_windows(const struct sketch *sketch) {
    mark_melting(sketch);
    return add_window_curve(sketch, INDEX, 0);
}

static bool fill_window_shells(const struct sketch *sketch) {
    size_t shells = (size_t)number_at(sketch, "parameters/shells");
    size_t shown = min_size(shells, MAX_SERIES);
    mark_melting(sketch);
    note(sketch->chart, "shell 1 is the core");
    sketch->chart->graded = true;
    bool ok = true;
    for (size_t s = 0; ok && s < shown; s++) {
        size_t shell = s * (shells - 1) / max_size(1, shown - 1);
        char name[32];
        snprintf(name, sizeof name, "shell %zu", shell + 1);
        ok = add_window_curve(sketch, name, shell);
    }
    return ok;
}

static bool fill_running_index(const struct sketch *sketch) {
    sketch->chart->whole_x = true;
    note_number(sketch, "index", "index");
    return add_curve(sketch, INDEX, strand_at(sketch, "series_frames"),
                     strand_at(sketch, sketch->path));
}

static bool fill_shells(const struct sketch *sketch) {
    sketch->chart->x_label = is_in_angstroms(sketch)
                                 ? "Distance from the centroid (Å)"
                                 : "Distance from the centroid (the file's unit)";
    sketch->chart->level = number_at(sketch, "index");
    note_number(sketch, "dotted: all atoms,", "index");
    return add_curve(sketch, INDEX, strand_at(sketch, "shells/radius"),
                     strand_at(sketch, sketch->path));
}

static void mark_mean(const struct sketch *sketch) {
    struct mark *mark = &sketch->chart->mark;
    mark->x = number_at(sketch, node_at(sketch, "index") ? "index" : "mean");
    snprintf(mark->text, sizeof mark->text, "mean %.5g", mark->x);
}

static bool fill_spread(const struct sketch *sketch) {
    mark_mean(sketch);
    return series_read_spread(new_series(sketch->chart, ""), sketch->result,
                              node_at(sketch, sketch->path), &sketch->chart->bar_width,
                              sketch->fault);
}

static bool fill_types(const struct sketch *sketch) {
    struct chart *chart = sketch->chart;
    json_t *types = (json_t *)node_at(sketch, sketch->path), *index;
    const char *type;
    chart->bar_width = 1;
    note_number(sketch, "index", "index");
    json_object_foreach(types, type, index) {
        if (chart->count == MAX_SERIES) {
            note(chart, "the first %d of %zu types", MAX_SERIES, json_object_size(types));
            break;
        }
        struct series *series = new_series(chart, type);
        series->points[series->count++] = (struct point){
            (double)chart->count, json_is_number(index) ? json_number_value(index) : NAN};
    }
    return true;
}

static bool fill_histogram(const struct sketch *sketch) {
    struct series *series = new_series(sketch->chart, "");
    sketch->chart->whole_x = true;
    mark_mean(sketch);
    if (!series_read_histogram(series, sketch->result, node_at(sketch, sketch->path),
                               &sketch->chart->bar_width, sketch->fault)) {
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

static bool fill_nearest(const struct sketch *sketch) {
    sketch->chart->whole_x = true;
    sketch->chart->y_label =
        is_in_angstroms(sketch) ? "Mean distance (Å)" : "Mean distance (the file's unit)";
    return add_curve(sketch, "", (struct strand){.first = 1}, strand_at(sketch, sketch->path));
}

static bool fill_counts_by_frame(const struct sketch *sketch) {
    struct strand frames = {0};
    sketch->chart->whole_x = true;
    return add_curve(sketch, "mean", frames, strand_at(sketch, "per_frame/mean")) &&
           add_curve(sketch, "max", frames, strand_at(sketch, "per_frame/max")) &&
           add_curve(sketch, "min", frames, strand_at(sketch, "per_frame/min"));
}

static bool fill_radial(const struct sketch *sketch) {
    struct chart *chart = sketch->chart;
    struct strand r = strand_at(sketch, "r");
    chart->x_label = is_in_angstroms(sketch) ? "r (Å)" : "r (the file's unit)";
    json_t *partials = (json_t *)node_at(sketch, "partials"), *partial;
    size_t pairs = json_object_size(partials), types = (size_t)lround(sqrt((double)pairs));
    /* The partials come as a square, row by row, and g is the same for A-B and B-A. */
    bool mirrored = strcmp(sketch->path, "g") == 0 && types * types == pairs;
    size_t place = 0, wanted = 0;
    bool ok = add_curve(sketch, "total", r, strand_at(sketch, sketch->path));
    const char *pair;
    json_object_foreach(partials, pair, partial) {
        struct strand y = {json_object_get(partial, sketch->path)};
        if (is_array(y.node) && !(mirrored && place % types < place / types)) {
            ok = ok && (++wanted >= MAX_SERIES || add_curve(sketch, pair, r, y));
        }
        place++;
    }
    if (wanted >= MAX_SERIES) {
        note(chart, "the first %d of %zu partials", MAX_SERIES - 1, wanted);
    }
    return ok;
}

static bool fill_g(const struct sketch *sketch) {
    sketch->chart->level = 1;
    return fill_radial(sketch);
}

/* In order of preference. Where a label is NULL, `fill` sets it. */
static const struct plot plots[] = {
    {{"lindemann", "windows", "windows/index", "window"},
     "Lindemann index of each window",
     CHART_DOTTED_LINES,
     NULL,
     INDEX,
     fill_windows},
    {{"lindemann", "per_frame", "per_frame", "per_frame=true"},
     "Lindemann index up to each frame",
     CHART_LINES,
     FRAME,
     INDEX,
     fill_running_index},
    {{"lindemann", "shells", "shells/index", "shells"},
     "Lindemann index by shell",
     CHART_DOTTED_LINES,
     NULL,
     INDEX,
     fill_shells},
    {{"lindemann", "window_shells", "windows/shells", "window and shells"},
     "Lindemann index of each shell and window",
     CHART_DOTTED_LINES,
     NULL,
     INDEX,
     fill_window_shells},
    {{"lindemann", "per_atom", "per_atom", "per_atom=true"},
     "Lindemann index of the atoms",
     CHART_BARS,
     INDEX,
     "Atoms",
     fill_spread},
    {{"lindemann", "by_type", "by_type"},
     "Lindemann index by type",
     CHART_NAMED_BARS,
     "Type",
     INDEX,
     fill_types},
    {{"neighbours", "histogram", "histogram", "cutoff"},
     "Neighbour histogram",
     CHART_BARS,
     "Neighbours",
     "Share of atoms (%)",
     fill_histogram},
    {{"neighbours", "kth_distance", "kth_distance", "k"},
     "Distance to the kth nearest neighbour",
     CHART_DOTTED_LINES,
     "k",
     NULL,
     fill_nearest},
    {{"neighbours", "per_frame", "per_frame/mean", "per_frame=true"},
     "Neighbours in each frame",
     CHART_LINES,
     FRAME,
     "Neighbours",
     fill_counts_by_frame},
    {{"neighbours", "per_atom", "per_atom", "per_atom=true"},
     "Mean neighbours of the atoms",
     CHART_BARS,
     "Mean neighbours",
     "Atoms",
     fill_spread},
    {{"rdf", "g", "g", "a periodic cell"},
     "Radial distribution function",
     CHART_LINES,
     NULL,
     "g(r)",
     fill_g},
    {{"rdf", "coordination", "coordination"},
     "Running coordination number",
     CHART_LINES,
     NULL,
     "Atoms within r",
     fill_radial},
};

static bool draw(const struct plot *plot, const struct result *result, struct buffer *into,
                 struct fault *fault) {
    struct chart *chart = array_new(1, sizeof *chart);
    if (!chart) {
        return FAIL_MEMORY(fault);
    }
    struct sketch sketch = {chart, result, plot->view.path, fault};
    const char *label = json_string_value(node_at(&sketch, "parameters/label"));
    chart->source = label ? label : json_string_value(node_at(&sketch, "source/name"));
    chart->style = plot->style;
    chart->x_label = plot->x_label;
    chart->y_label = plot->y_label;
    snprintf(chart->title, sizeof chart->title, "%s%s", plot->title,
             json_is_true(node_at(&sketch, "partial")) ? " (partial result)" : "");
    double frames = number_at(&sketch, "frames");
    note(chart, "%.0f atoms · %.0f frame%s", number_at(&sketch, "atoms"), frames,
         frames == 1 ? "" : "s");
    note_number(&sketch, "cutoff", "parameters/cutoff");
    bool ok = plot->fill(&sketch) && chart_draw(chart, into, fault);
    array_free(chart);
    return ok;
}

static bool svg_next(struct document *document, struct buffer *into, bool *ended,
                     struct fault *fault) {
    const struct buffer *text = &((struct svg_document *)document)->text;
    *ended = true;
    return buffer_append(into, text->data, text->size, fault);
}

static void svg_close(struct document *document) {
    buffer_free(&((struct svg_document *)document)->text);
    free(document);
}

struct document *svg_document(struct result result, const char *plot, struct fault *fault) {
    const struct plot *chosen =
        view_choose(plots, COUNT_OF(plots), sizeof *plots, result.tree, "plot", plot, fault);
    struct svg_document *svg = chosen ? malloc(sizeof *svg) : NULL;
    if (svg) {
        *svg = (struct svg_document){{"image/svg+xml", svg_next, svg_close}};
        if (!draw(chosen, &result, &svg->text, fault)) {
            svg_close(&svg->document);
            svg = NULL;
        }
    } else if (chosen) {
        (void)FAIL_MEMORY(fault);
    }
    result_close(&result);
    return svg ? &svg->document : NULL;
}
