/* A figure as plain data, and its drawing as SVG. Its size does not depend on the result's. */
#pragma once

#include "api/results/shapes.h"

enum { MAX_SERIES = 10, MAX_POINTS = 2400, MAX_MARKS = 20, MAX_PANELS = 5, CHART_TEXT_BYTES = 200 };

struct series {
    char name[CHART_TEXT_BYTES];
    const char *colour; /* It is NULL for the next of the usual ones. */
    bool faint;
    size_t count;
    struct point points[MAX_POINTS]; /* A y of NaN is a gap. */
    bool is_cooling[MAX_POINTS];     /* Of each point, and of the line that leads to it. */
};

enum chart_style {
    CHART_LINES,
    CHART_DOTTED_LINES, /* There is a dot at each point, where they are few. */
    CHART_BARS,         /* There is one series, in bars `bar_width` wide. */
    CHART_NAMED_BARS    /* Each series has one point, and so one bar. */
};

/* A line across all panels at `x`, in a band from `low` to `high`, which may be NaN. */
struct mark {
    double x, low, high;
    char text[CHART_TEXT_BYTES];
    char colour[sizeof "#rrggbb"]; /* It is empty for the usual one. */
};

struct panel {
    enum chart_style style;
    char y_label[CHART_TEXT_BYTES], y_unit[CHART_TEXT_BYTES];
    bool fits_y; /* The y axis need not begin at 0. */
    bool graded; /* The series have an order, which their colours show. */
    double bar_width;
    double level; /* A dotted line runs across here, unless it is 0. */
    size_t count;
    struct series series[MAX_SERIES];
};

/* Where several jobs are overlaid, a table below the panels takes the place of the legends. */
struct job_key {
    char name[CHART_TEXT_BYTES], atoms[32], answer[CHART_TEXT_BYTES];
};

/* Panels are stacked on one x axis. Texts are UTF-8, though one may be cut off within a letter. */
struct chart {
    char title[CHART_TEXT_BYTES], subtitle[CHART_TEXT_BYTES];
    const char *source; /* It names the job, and may be NULL. */
    char x_label[CHART_TEXT_BYTES];
    bool whole_x;       /* Ticks fall on whole numbers. */
    bool logarithmic;   /* Both axes are. */
    bool parts_cooling; /* Heating and cooling are drawn apart. */
    size_t mark_count, panel_count, key_count;
    struct mark marks[MAX_MARKS];
    struct panel panels[MAX_PANELS];
    struct job_key keys[MAX_SERIES];
};

/* The usual colours of the series, in turn. */
extern const char *const series_colours[MAX_SERIES];

bool chart_draw(const struct chart *chart, struct buffer *into, struct fault *fault);
