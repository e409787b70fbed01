/* SVG's elements. `attributes` are markup, and texts are escaped. */
#pragma once

#include "api/results/pen.h"

struct point {
    double x, y;
};

/* Writes only what XML can hold, and at most so many letters unless that is 0. */
void write_escaped(struct pen *pen, const char *text, size_t letters);

void draw_text(struct pen *pen, double x, double y, const char *attributes, const char *text,
               size_t letters);
void draw_line(struct pen *pen, struct point from, struct point to, const char *colour,
               const char *attributes);
void draw_box(struct pen *pen, double left, double right, double top, double bottom,
              const char *attributes);
