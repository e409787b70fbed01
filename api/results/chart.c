#include "api/results/chart.h"

#include "api/results/pen.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { WIDTH = 760, HEIGHT = 480, LEFT = 84, TOP = 84, BOTTOM = 416, MARGIN = 28, LEGEND = 136 };
enum { MAX_DOTS = 120 };

#define INK "#1f2933"
#define FAINT_INK "#52606d"
#define MARK_INK "#c2410c"

/* Okabe and Ito's colours, which the colour-blind can tell apart, and then more. */
static const char *const distinct[MAX_SERIES] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                 "#e69f00", "#56b4e9", "#000000", "#882255",
                                                 "#999933", "#888888"};
static const char *const graded[MAX_SERIES] = {"#0d0887", "#41049d", "#6a00a8", "#8f0da4",
                                               "#b12a90", "#cc4778", "#e16462", "#f2844b",
                                               "#fca636", "#f2c318"};

struct chart_axis {
    double low, high, step;
    double begin, end; /* on the page */
};

struct drawing {
    struct pen pen;
    const struct chart *chart;
    struct chart_axis x, y;
};

static double place(const struct chart_axis *axis, double value) {
    return axis->begin + (value - axis->low) / (axis->high - axis->low) * (axis->end - axis->begin);
}

static void include(struct chart_axis *axis, double value) {
    axis->low = fmin(axis->low, value);
    axis->high = fmax(axis->high, value);
}

/* Gives the axis some length, and a step of 1, 2 or 5 times a power of ten. */
static void choose_step(struct chart_axis *axis, double ticks, bool whole) {
    const double largest = 1e300, least_share = 1e-6;
    axis->low = isnan(axis->low) ? 0 : fmin(fmax(axis->low, -largest), largest);
    axis->high = isnan(axis->high) ? 1 : fmin(fmax(axis->high, -largest), largest);
    double size = fmax(fabs(axis->low), fabs(axis->high));
    if (axis->high - axis->low <= least_share * size + 1 / largest) {
        double room = whole || size < 1 / least_share / largest ? 1 : size / 10;
        axis->low -= axis->low == 0 ? 0 : room;
        axis->high += room;
    }
    double rough = (axis->high - axis->low) / ticks, power = pow(10, floor(log10(rough)));
    double factor = rough > 5 * power ? 10 : rough > 2 * power ? 5 : rough > power ? 2 : 1;
    axis->step = fmax(factor * power, whole);
}

static bool has_bars(const struct chart *chart) {
    return chart->style == CHART_BARS || chart->style == CHART_NAMED_BARS;
}

static bool has_legend(const struct chart *chart) {
    return !has_bars(chart) && chart->count > 1;
}

static void fit_axes(struct drawing *drawing) {
    const struct chart *chart = drawing->chart;
    struct chart_axis x = {NAN, NAN, 0, LEFT, WIDTH - MARGIN - (has_legend(chart) ? LEGEND : 0)};
    struct chart_axis y = {NAN, NAN, 0, BOTTOM, TOP};
    include(&y, chart->fits_y ? NAN : 0);
    include(&y, chart->level != 0 ? chart->level : NAN);
    for (const struct series *series = chart->series; series < chart->series + chart->count;
         series++) {
        for (size_t p = 0; p < series->count; p++) {
            include(&x, series->points[p].x - 0.8 * chart->bar_width);
            include(&x, series->points[p].x + 0.8 * chart->bar_width);
            include(&y, series->points[p].y);
        }
    }
    choose_step(&x, 9, chart->whole_x);
    /* An end that is near a tick goes out to it. */
    double low = floor(x.low / x.step) * x.step, high = ceil(x.high / x.step) * x.step;
    double near = has_bars(chart) ? 0 : x.step / 2;
    x.low = x.low - low < near ? low : x.low;
    x.high = high - x.high < near ? high : x.high;

    y.high += (y.high - y.low) * (chart->mark.text[0] ? 0.1 : 0.04);
    choose_step(&y, 7, false);
    y.low = floor(y.low / y.step) * y.step;
    y.high = ceil(y.high / y.step) * y.step;
    drawing->x = x;
    drawing->y = y;
}

/* Writes at most `letters`, and only what XML can hold. */
static void write_escaped(struct pen *pen, const char *text, size_t letters) {
    for (size_t length, written = 0; *text; text += length, written++) {
        unsigned char first = (unsigned char)*text;
        length = 1 + (size_t)(first >= 0xc0) + (first >= 0xe0) + (first >= 0xf0);
        if (strnlen(text, length) < length || (written + 1 == letters && text[length])) {
            pen_print(pen, "…");
            return;
        }
        bool no_letter = strncmp(text, "\xef\xbf", 2) == 0 && (unsigned char)text[2] >= 0xbe;
        if (first < ' ' || no_letter) {
            pen_print(pen, " ");
        } else if (strchr("<>&\"'", first)) {
            pen_print(pen, "&#%d;", first);
        } else {
            pen_print(pen, "%.*s", (int)length, text);
        }
    }
}

static void draw_text(struct pen *pen, double x, double y, const char *attributes, const char *text,
                      size_t letters) {
    pen_print(pen, "<text x=\"%.1f\" y=\"%.1f\" %s>", x, y, attributes);
    write_escaped(pen, text, letters);
    pen_print(pen, "</text>\n");
}

static void draw_line(struct pen *pen, struct point from, struct point to, const char *colour,
                      const char *attributes) {
    pen_print(pen, "<line x1=\"%.1f\" y1=\"%.1f\" x2=\"%.1f\" y2=\"%.1f\" stroke=\"%s\" %s/>\n",
              from.x, from.y, to.x, to.y, colour, attributes);
}

static void draw_box(struct pen *pen, double left, double right, double top, double bottom,
                     const char *attributes) {
    pen_print(pen, "<rect x=\"%.2f\" y=\"%.2f\" width=\"%.2f\" height=\"%.2f\" %s/>\n", left, top,
              right - left, bottom - top, attributes);
}

static void draw_ticks(struct drawing *drawing, const struct chart_axis *axis) {
    struct pen *pen = &drawing->pen;
    const double slack = 1e-6;
    double first = ceil(axis->low / axis->step - slack);
    int decimals = (int)fmax(0, ceil(-log10(axis->step) - slack));
    bool plain = decimals <= 5 && fmax(-axis->low, axis->high) < 1e7;
    for (int tick = 0; first + tick <= axis->high / axis->step + slack; tick++) {
        double value = (first + tick) * axis->step, at = place(axis, value);
        char text[32];
        snprintf(text, sizeof text, plain ? "%.*f" : "%.*g", plain ? decimals : 7, value);
        if (axis == &drawing->x) {
            draw_line(pen, (struct point){at, BOTTOM}, (struct point){at, BOTTOM + 5}, INK, "");
            draw_text(pen, at, BOTTOM + 21, "class=\"x\" text-anchor=\"middle\"", text, 0);
        } else {
            draw_line(pen, (struct point){LEFT, at}, (struct point){drawing->x.end, at}, "#e4e7eb",
                      "");
            draw_text(pen, LEFT - 8, at + 4, "class=\"y\" text-anchor=\"end\"", text, 0);
        }
    }
}

static void draw_axes(struct drawing *drawing) {
    const struct chart *chart = drawing->chart;
    struct pen *pen = &drawing->pen;
    draw_ticks(drawing, &drawing->y);
    if (chart->style != CHART_NAMED_BARS) {
        draw_ticks(drawing, &drawing->x);
    }
    pen_print(pen, "<path d=\"M%d %dV%dH%.1f\" fill=\"none\" stroke=\"" INK "\"/>\n", LEFT, TOP,
              BOTTOM, drawing->x.end);
    draw_text(pen, (LEFT + drawing->x.end) / 2, BOTTOM + 47,
              "font-size=\"14\" text-anchor=\"middle\"", chart->x_label, 0);
    draw_text(pen, -(TOP + BOTTOM) / 2.0, 22,
              "font-size=\"14\" text-anchor=\"middle\" transform=\"rotate(-90)\"", chart->y_label,
              0);
    if (chart->level != 0) {
        double at = place(&drawing->y, chart->level);
        draw_line(pen, (struct point){LEFT, at}, (struct point){drawing->x.end, at}, FAINT_INK,
                  "stroke-dasharray=\"2 4\"");
    }
}

static void draw_mark(struct drawing *drawing) {
    const struct mark *mark = &drawing->chart->mark;
    const struct chart_axis *x = &drawing->x;
    struct pen *pen = &drawing->pen;
    double at = place(x, mark->x);
    if (mark->width > 0) {
        draw_box(pen, fmax(LEFT, place(x, mark->x - mark->width / 2)),
                 fmin(x->end, place(x, mark->x + mark->width / 2)), TOP, BOTTOM,
                 "fill=\"" MARK_INK "\" fill-opacity=\"0.1\"");
    }
    draw_line(pen, (struct point){at, TOP}, (struct point){at, BOTTOM}, MARK_INK,
              "class=\"mark\" stroke-width=\"1.5\" stroke-dasharray=\"6 4\"");
    bool on_left = at > (LEFT + x->end) / 2;
    draw_text(pen, at + (on_left ? -8 : 8), TOP + 17,
              on_left ? "fill=\"" MARK_INK "\" font-weight=\"bold\" text-anchor=\"end\""
                      : "fill=\"" MARK_INK "\" font-weight=\"bold\"",
              mark->text, 0);
}

static void draw_bars(struct drawing *drawing, const struct series *series) {
    const struct chart *chart = drawing->chart;
    double half = chart->bar_width * (chart->style == CHART_BARS ? 0.45 : 0.3);
    for (const struct point *point = series->points; point < series->points + series->count;
         point++) {
        double top = place(&drawing->y, fmax(point->y, 0));
        double bottom = place(&drawing->y, fmin(point->y, 0));
        double middle = place(&drawing->x, point->x);
        if (bottom > top) {
            draw_box(&drawing->pen, place(&drawing->x, point->x - half),
                     place(&drawing->x, point->x + half), top, bottom,
                     "class=\"bar\" fill=\"#0072b2\"");
        }
        if (chart->style == CHART_NAMED_BARS) {
            char value[32];
            snprintf(value, sizeof value, "%.3g", point->y);
            draw_text(&drawing->pen, middle, top - 6, "text-anchor=\"middle\"",
                      isnan(point->y) ? "none" : value, 0);
            draw_text(&drawing->pen, middle, BOTTOM + 21, "text-anchor=\"middle\"", series->name,
                      70 / (chart->count + 1));
        }
    }
}

static void draw_curve(struct drawing *drawing, const struct series *series, const char *colour) {
    struct pen *pen = &drawing->pen;
    const struct point *points = series->points;
    pen_print(pen,
              "<path class=\"curve\" fill=\"none\" stroke=\"%s\" stroke-width=\"%s\" "
              "stroke-linejoin=\"round\" d=\"",
              colour, series->faint ? "1" : "1.8");
    for (size_t p = 0; p < series->count; p++) {
        if (!isnan(points[p].y)) {
            pen_print(pen, "%c%.2f %.2f", p == 0 || isnan(points[p - 1].y) ? 'M' : 'L',
                      place(&drawing->x, points[p].x), place(&drawing->y, points[p].y));
        }
    }
    pen_print(pen, "\"/>\n");
    bool dotted = drawing->chart->style == CHART_DOTTED_LINES && series->count <= MAX_DOTS;
    for (size_t p = 0; p < series->count; p++) {
        bool alone = (p == 0 || isnan(points[p - 1].y)) &&
                     (p + 1 == series->count || isnan(points[p + 1].y));
        if (!isnan(points[p].y) && (dotted || alone)) {
            pen_print(pen, "<circle cx=\"%.2f\" cy=\"%.2f\" r=\"3\" fill=\"%s\"/>\n",
                      place(&drawing->x, points[p].x), place(&drawing->y, points[p].y), colour);
        }
    }
}

static void draw_series(struct drawing *drawing, size_t s) {
    const struct chart *chart = drawing->chart;
    if (has_bars(chart)) {
        draw_bars(drawing, &chart->series[s]);
        return;
    }
    const char *colour = chart->graded && chart->count > 1
                             ? graded[s * (MAX_SERIES - 1) / (chart->count - 1)]
                             : distinct[s];
    if (chart->series[s].faint || chart->series[s].colour) {
        colour = chart->series[s].faint ? "#9aa5b1" : chart->series[s].colour;
    }
    draw_curve(drawing, &chart->series[s], colour);
    if (has_legend(chart)) {
        double x = drawing->x.end + 16, y = TOP + 10 + 22 * (double)s;
        draw_line(&drawing->pen, (struct point){x, y}, (struct point){x + 18, y}, colour,
                  "stroke-width=\"3\"");
        draw_text(&drawing->pen, x + 24, y + 4, "class=\"legend\"", chart->series[s].name, 19);
    }
}

bool chart_draw(const struct chart *chart, struct buffer *into, struct fault *fault) {
    struct drawing drawing = {{into, fault}, chart};
    struct pen *pen = &drawing.pen;
    fit_axes(&drawing);
    pen_print(pen,
              "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
              "viewBox=\"0 0 %d %d\" role=\"img\" font-family=\"Helvetica, Arial, sans-serif\" "
              "font-size=\"13\" fill=\"" INK "\">\n<title>",
              WIDTH, HEIGHT, WIDTH, HEIGHT);
    write_escaped(pen, chart->title, 0);
    pen_print(pen, "</title>\n<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n");
    draw_text(pen, LEFT, 30, "font-size=\"18\" font-weight=\"bold\"", chart->title, 0);
    draw_text(pen, LEFT, chart->source ? 68 : 51, "fill=\"" FAINT_INK "\"", chart->subtitle, 0);
    if (chart->source) {
        draw_text(pen, LEFT, 51, "class=\"source\"", chart->source, 90);
    }
    draw_axes(&drawing);
    for (size_t s = 0; s < chart->count; s++) {
        draw_series(&drawing, s);
    }
    if (chart->mark.text[0] && isfinite(chart->mark.x)) {
        draw_mark(&drawing);
    }
    pen_print(pen, "</svg>\n");
    return !pen->failed;
}
