#include "api/results/chart.h"

#include "api/results/panel.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* These are lengths on the page. */
enum { WIDTH = 760, LEFT = 100, MARGIN = 28, LEGEND = 136, HEADING = 84, BELOW_AXIS = 64 };
enum { LONE_PANEL = 332, STACKED_PANEL = 160, BETWEEN_PANELS = 16, LINE = 18, BOLD_LETTER = 8 };
enum { MAX_LABEL_ROWS = 4 };

struct chart_page {
    struct chart_axis x;
    double top, panel_height, bottom;
    struct point labels[MAX_MARKS]; /* The middle of each mark's label, and its row or -1. */
};

static struct chart_axis fit_x(const struct chart *chart) {
    struct chart_axis x = {NAN, NAN, 0, LEFT, WIDTH - MARGIN, chart->logarithmic};
    for (const struct panel *panel = chart->panels; panel < chart->panels + chart->panel_count;
         panel++) {
        x.end = panel_has_legend(chart, panel) ? WIDTH - MARGIN - LEGEND : x.end;
        for (const struct series *series = panel->series; series < panel->series + panel->count;
             series++) {
            for (size_t p = 0; p < series->count; p++) {
                axis_include(&x, series->points[p].x - 0.8 * panel->bar_width);
                axis_include(&x, series->points[p].x + 0.8 * panel->bar_width);
            }
        }
    }
    axis_choose_step(&x, 9, chart->whole_x, panel_has_bars(chart->panels) ? 0 : 0.5);
    return x;
}

static double half_width(const struct mark *mark) {
    return BOLD_LETTER * (double)strlen(mark->text) / 2 + 4;
}

/* Puts each label above its mark, in the lowest row that has room. Returns the number of rows. */
static int place_labels(const struct chart *chart, struct chart_page *page) {
    int rows = 0;
    for (size_t m = 0; m < chart->mark_count; m++) {
        double half = half_width(&chart->marks[m]);
        double x = fmax(LEFT + half, fmin(axis_place(&page->x, chart->marks[m].x), WIDTH - half));
        bool is_taken[MAX_LABEL_ROWS + 1] = {false};
        for (size_t other = 0; other < m; other++) {
            struct point label = page->labels[other];
            if (label.y >= 0 && fabs(label.x - x) < half + half_width(&chart->marks[other])) {
                is_taken[(int)label.y] = true;
            }
        }
        int row = 0;
        while (is_taken[row]) {
            row++;
        }
        row = row < MAX_LABEL_ROWS && *chart->marks[m].text ? row : -1;
        page->labels[m] = (struct point){x, row};
        rows = row < rows ? rows : row + 1;
    }
    return rows;
}

static void draw_mark(struct pen *pen, const struct chart_page *page, const struct mark *mark,
                      struct point label) {
    const char *colour = *mark->colour ? mark->colour : HEATING_INK;
    double at = axis_place(&page->x, mark->x);
    char attributes[100];
    if (mark->high > mark->low) {
        snprintf(attributes, sizeof attributes, "fill=\"%s\" fill-opacity=\"0.1\"", colour);
        draw_box(pen, fmax(LEFT, axis_place(&page->x, mark->low)),
                 fmin(page->x.end, axis_place(&page->x, mark->high)), page->top, page->bottom,
                 attributes);
    }
    draw_line(pen, (struct point){at, page->top}, (struct point){at, page->bottom}, colour,
              "class=\"mark\" stroke-width=\"1.2\" stroke-dasharray=\"6 4\"");
    if (label.y >= 0) {
        snprintf(attributes, sizeof attributes,
                 "fill=\"%s\" font-weight=\"bold\" text-anchor=\"middle\"", colour);
        draw_text(pen, label.x, page->top - 7 - LINE * label.y, attributes, mark->text, 0);
    }
}

static void draw_key(struct pen *pen, const struct job_key *key, double y, const char *attributes) {
    draw_text(pen, 48, y, attributes, key->name, 26);
    draw_text(pen, 284, y,
              *attributes ? "font-weight=\"bold\" text-anchor=\"end\"" : "text-anchor=\"end\"",
              key->atoms, 0);
    draw_text(pen, 300, y, attributes, key->answer, 76);
}

static void draw_keys(struct pen *pen, const struct chart *chart, double y) {
    draw_key(pen, &(struct job_key){"Job", "Atoms"}, y, "font-weight=\"bold\"");
    for (size_t k = 0; k < chart->key_count; k++) {
        y += LINE;
        draw_line(pen, (struct point){22, y - 4}, (struct point){40, y - 4}, series_colours[k],
                  "stroke-width=\"3\"");
        draw_key(pen, &chart->keys[k], y, "");
    }
}

static void draw_heading(struct pen *pen, const struct chart *chart, double height) {
    pen_print(pen,
              "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%.0f\" "
              "viewBox=\"0 0 %d %.0f\" role=\"img\" font-family=\"Helvetica, Arial, sans-serif\" "
              "font-size=\"13\" fill=\"" INK "\">\n<title>",
              WIDTH, height, WIDTH, height);
    write_escaped(pen, chart->title, 0);
    pen_print(pen, "</title>\n<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n");
    draw_text(pen, LEFT, 30, "font-size=\"18\" font-weight=\"bold\"", chart->title, 72);
    draw_text(pen, LEFT, chart->source ? 68 : 51, "fill=\"#52606d\"", chart->subtitle, 0);
    if (chart->source) {
        draw_text(pen, LEFT, 51, "class=\"source\"", chart->source, 90);
    }
}

bool chart_draw(const struct chart *chart, struct buffer *into, struct fault *fault) {
    struct pen pen = {into, fault};
    struct chart_page page = {fit_x(chart),
                              .panel_height = chart->panel_count > 1 ? STACKED_PANEL : LONE_PANEL};
    double pitch = page.panel_height + BETWEEN_PANELS;
    page.top = HEADING + LINE * place_labels(chart, &page) - (chart->source ? 0 : LINE);
    page.bottom = page.top + pitch * (double)chart->panel_count - BETWEEN_PANELS;
    double keys_height = chart->key_count ? LINE * (double)(chart->key_count + 2) : 0;
    draw_heading(&pen, chart, page.bottom + BELOW_AXIS + keys_height);
    for (size_t p = 0; p < chart->panel_count; p++) {
        double top = page.top + pitch * (double)p;
        panel_draw(&pen, chart, &chart->panels[p], &page.x, top, top + page.panel_height);
    }
    for (size_t m = 0; m < chart->mark_count; m++) {
        draw_mark(&pen, &page, &chart->marks[m], page.labels[m]);
    }
    if (chart->key_count) {
        draw_keys(&pen, chart, page.bottom + BELOW_AXIS + LINE);
    }
    pen_print(&pen, "</svg>\n");
    return !pen.failed;
}
