/* A plot as plain data, and its drawing as SVG. Its size does not depend on the result's. */
#pragma once

#include "core/base/memory.h"

enum { MAX_SERIES = 10, MAX_POINTS = 2400, CHART_TEXT_BYTES = 200 };

struct point {
    double x, y; /* a y of NaN is a gap */
};

struct series {
    char name[CHART_TEXT_BYTES];
    const char *colour; /* NULL for the next of the usual ones */
    bool faint;
    size_t count;
    struct point points[MAX_POINTS];
};

enum chart_style {
    CHART_LINES,
    CHART_DOTTED_LINES, /* with a dot at each point, where they are few */
    CHART_BARS,         /* one series, in bars `bar_width` wide */
    CHART_NAMED_BARS    /* a bar for each series, which has one point */
};

/* Something to point out on the x axis. It is not drawn if it has no text. */
struct mark {
    double x, width;
    char text[CHART_TEXT_BYTES];
};

/* Texts are UTF-8, though one may be cut off within a letter. */
struct chart {
    enum chart_style style;
    char title[CHART_TEXT_BYTES], subtitle[CHART_TEXT_BYTES];
    const char *source; /* names the job; may be NULL */
    char x_label[CHART_TEXT_BYTES], y_label[CHART_TEXT_BYTES];
    bool fits_y;  /* the y axis need not begin at 0 */
    bool whole_x; /* ticks fall on whole numbers */
    bool graded;  /* the series have an order, which their colours show */
    double bar_width;
    double level; /* of a dashed line across; 0 for none */
    struct mark mark;
    size_t count;
    struct series series[MAX_SERIES];
};

bool chart_draw(const struct chart *chart, struct buffer *into, struct fault *fault);
