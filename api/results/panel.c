#include "api/results/panel.h"

#include <math.h>
#include <stdio.h>

enum { MAX_DOTS = 120, LEGEND_LETTERS = 19 };

/* Okabe and Ito's colours, which the colour-blind can tell apart, and then more. */
const char *const series_colours[MAX_SERIES] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                "#e69f00", "#56b4e9", "#000000", "#882255",
                                                "#999933", "#888888"};
static const char *const graded[MAX_SERIES] = {"#0d0887", "#41049d", "#6a00a8", "#8f0da4",
                                               "#b12a90", "#cc4778", "#e16462", "#f2844b",
                                               "#fca636", "#f2c318"};

static const char DASHED[] = "stroke-dasharray=\"5 3\"";

struct drawing {
    struct pen *pen;
    const struct chart *chart;
    const struct panel *panel;
    struct chart_axis x, y;
    double legend_y;
};

static bool has_direction(const struct series *series, bool cooling) {
    size_t p = 0;
    while (p < series->count && series->is_cooling[p] != cooling) {
        p++;
    }
    return p < series->count;
}

/* A lone curve tells heating from cooling by colour, and several do by dashes. */
static bool colours_directions(const struct chart *chart, const struct panel *panel) {
    return chart->parts_cooling && panel->count == 1 && !panel->graded && !chart->key_count;
}

bool panel_has_legend(const struct chart *chart, const struct panel *panel) {
    return !panel_has_bars(panel) && !chart->key_count &&
           (panel->count > 1 || has_direction(panel->series, true));
}

static void fit_y(struct drawing *drawing) {
    const struct panel *panel = drawing->panel;
    struct chart_axis *y = &drawing->y;
    axis_include(y, panel->fits_y ? NAN : 0);
    axis_include(y, panel->level != 0 ? panel->level : NAN);
    for (const struct series *series = panel->series; series < panel->series + panel->count;
         series++) {
        for (size_t p = 0; p < series->count; p++) {
            axis_include(y, series->points[p].y);
        }
    }
    double room = y->logarithmic ? 0 : 0.04 * (y->high - y->low);
    y->high += room;
    y->low -= panel->fits_y ? room : 0;
    bool is_stacked = drawing->chart->panel_count > 1;
    axis_choose_step(y, is_stacked ? 5.5 : 7, false, is_stacked ? 0 : 0.6);
}

static void draw_frame(const struct drawing *drawing) {
    const struct panel *panel = drawing->panel;
    const struct chart_axis *x = &drawing->x, *y = &drawing->y;
    struct pen *pen = drawing->pen;
    struct tick tick;
    for (int t = 0; axis_tick(y, t, &tick); t++) {
        draw_line(pen, (struct point){x->begin, tick.place}, (struct point){x->end, tick.place},
                  "#e4e7eb", "");
        draw_text(pen, x->begin - 8, tick.place + 4, "class=\"y\" text-anchor=\"end\"", tick.text,
                  0);
    }
    for (int t = 0; panel->style != CHART_NAMED_BARS && axis_tick(x, t, &tick); t++) {
        draw_line(pen, (struct point){tick.place, y->begin},
                  (struct point){tick.place, y->begin + 5}, INK, "");
        if (panel + 1 == drawing->chart->panels + drawing->chart->panel_count) {
            draw_text(pen, tick.place, y->begin + 21, "class=\"x\" text-anchor=\"middle\"",
                      tick.text, 0);
        }
    }
    pen_print(pen, "<path d=\"M%.1f %.1fV%.1fH%.1f\" fill=\"none\" stroke=\"" INK "\"/>\n",
              x->begin, y->end, y->begin, x->end);
    if (panel->level != 0) {
        double at = axis_place(y, panel->level);
        draw_line(pen, (struct point){x->begin, at}, (struct point){x->end, at}, "#52606d",
                  "stroke-dasharray=\"2 4\"");
    }
}

/* A stacked panel is low, so its unit gets a line of its own. */
static void draw_y_label(const struct drawing *drawing) {
    static const char upright[] =
        "font-size=\"14\" text-anchor=\"middle\" transform=\"rotate(-90)\"";
    const struct panel *panel = drawing->panel;
    double middle = -(drawing->y.begin + drawing->y.end) / 2;
    if (drawing->chart->panel_count > 1 && *panel->y_unit) {
        draw_text(drawing->pen, middle, 16, upright, panel->y_label, 0);
        draw_text(drawing->pen, middle, 32, upright, panel->y_unit, 0);
        return;
    }
    char label[2 * CHART_TEXT_BYTES];
    snprintf(label, sizeof label, "%s%s", panel->y_label, panel->y_unit);
    draw_text(drawing->pen, middle, 22, upright, label, 0);
}

static void draw_bars(struct drawing *drawing, const struct series *series) {
    const struct panel *panel = drawing->panel;
    double half = panel->bar_width * (panel->style == CHART_BARS ? 0.45 : 0.3);
    for (const struct point *point = series->points; point < series->points + series->count;
         point++) {
        double top = axis_place(&drawing->y, fmax(point->y, 0));
        double bottom = axis_place(&drawing->y, fmin(point->y, 0));
        double middle = axis_place(&drawing->x, point->x);
        if (bottom > top) {
            draw_box(drawing->pen, axis_place(&drawing->x, point->x - half),
                     axis_place(&drawing->x, point->x + half), top, bottom,
                     "class=\"bar\" fill=\"#0072b2\"");
        }
        if (panel->style == CHART_NAMED_BARS) {
            char value[32];
            snprintf(value, sizeof value, "%.3g", point->y);
            draw_text(drawing->pen, middle, top - 6, "text-anchor=\"middle\"",
                      isnan(point->y) ? "none" : value, 0);
            draw_text(drawing->pen, middle, drawing->y.begin + 21, "text-anchor=\"middle\"",
                      series->name, 70 / (panel->count + 1));
        }
    }
}

/* Draws the part of a series that is cooling, or the rest. Dashes would be lost among dots. */
static void draw_curve(struct drawing *drawing, const struct series *series, bool cooling,
                       const char *colour, bool is_dashed) {
    struct pen *pen = drawing->pen;
    const struct point *points = series->points;
    pen_print(pen,
              "<path class=\"curve\" fill=\"none\" stroke=\"%s\" stroke-width=\"%s\" "
              "stroke-linejoin=\"round\" %s d=\"",
              colour, series->faint ? "1" : "1.8", is_dashed ? DASHED : "");
    bool is_down = false;
    for (size_t p = 0; p < series->count; p++) {
        bool is_own = series->is_cooling[p] == cooling;
        bool leads_in = p + 1 < series->count && series->is_cooling[p + 1] == cooling;
        bool is_drawn = !isnan(points[p].y) && (is_own || leads_in);
        if (is_drawn) {
            pen_print(pen, "%c%.2f %.2f", is_down && is_own ? 'L' : 'M',
                      axis_place(&drawing->x, points[p].x), axis_place(&drawing->y, points[p].y));
        }
        is_down = is_drawn;
    }
    pen_print(pen, "\"/>\n");
    bool dotted =
        drawing->panel->style == CHART_DOTTED_LINES && series->count <= MAX_DOTS && !is_dashed;
    for (size_t p = 0; p < series->count; p++) {
        bool alone = (p == 0 || isnan(points[p - 1].y)) &&
                     (p + 1 == series->count || isnan(points[p + 1].y));
        if (!isnan(points[p].y) && series->is_cooling[p] == cooling && (dotted || alone)) {
            pen_print(pen, "<circle cx=\"%.2f\" cy=\"%.2f\" r=\"%s\" fill=\"%s\"/>\n",
                      axis_place(&drawing->x, points[p].x), axis_place(&drawing->y, points[p].y),
                      drawing->chart->panel_count > 1 ? "2" : "3", colour);
        }
    }
}

static void add_to_legend(struct drawing *drawing, const char *name, const char *colour,
                          bool is_dashed) {
    if (panel_has_legend(drawing->chart, drawing->panel)) {
        double x = drawing->x.end + 16, y = drawing->legend_y;
        draw_line(drawing->pen, (struct point){x, y}, (struct point){x + 18, y}, colour,
                  is_dashed ? DASHED : "stroke-width=\"3\"");
        draw_text(drawing->pen, x + 24, y + 4, "class=\"legend\"", name, LEGEND_LETTERS);
        drawing->legend_y +=
            fmin(22, (drawing->y.begin - drawing->y.end) / (double)(drawing->panel->count + 1));
    }
}

static const char *colour_of(const struct panel *panel, size_t s) {
    return panel->series[s].faint              ? "#9aa5b1"
           : panel->series[s].colour           ? panel->series[s].colour
           : panel->graded && panel->count > 1 ? graded[s * (MAX_SERIES - 1) / (panel->count - 1)]
                                               : series_colours[s];
}

static void draw_directions(struct drawing *drawing, const struct series *series) {
    for (int cooling = 0; cooling < 2; cooling++) {
        const char *colour = cooling ? COOLING_INK : HEATING_INK;
        if (has_direction(series, cooling)) {
            draw_curve(drawing, series, cooling, colour, false);
            add_to_legend(drawing, cooling ? "Cooling" : "Heating", colour, false);
        }
    }
}

static void draw_curves(struct drawing *drawing) {
    const struct panel *panel = drawing->panel;
    bool has_dashes = false;
    for (size_t s = 0; s < panel->count; s++) {
        const struct series *series = &panel->series[s];
        for (int cooling = 0; cooling < 2; cooling++) {
            if (has_direction(series, cooling)) {
                draw_curve(drawing, series, cooling, colour_of(panel, s), cooling);
                has_dashes |= cooling;
            }
        }
        add_to_legend(drawing, series->name, colour_of(panel, s), false);
    }
    if (has_dashes) {
        add_to_legend(drawing, "Cooling", INK, true);
    }
}

void panel_draw(struct pen *pen, const struct chart *chart, const struct panel *panel,
                const struct chart_axis *x, double top, double bottom) {
    struct drawing drawing = {
        pen, chart, panel, *x, {NAN, NAN, 0, bottom, top, chart->logarithmic}, top + 10};
    fit_y(&drawing);
    draw_frame(&drawing);
    if (panel + 1 == chart->panels + chart->panel_count) {
        draw_text(pen, (x->begin + x->end) / 2, bottom + 47,
                  "font-size=\"14\" text-anchor=\"middle\"", chart->x_label, 0);
    }
    draw_y_label(&drawing);
    if (panel_has_bars(panel)) {
        for (size_t s = 0; s < panel->count; s++) {
            draw_bars(&drawing, &panel->series[s]);
        }
    } else if (colours_directions(chart, panel)) {
        draw_directions(&drawing, panel->series);
    } else {
        draw_curves(&drawing);
    }
}
