#include "api/results/shapes.h"

#include <string.h>

void write_escaped(struct pen *pen, const char *text, size_t letters) {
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

void draw_text(struct pen *pen, double x, double y, const char *attributes, const char *text,
               size_t letters) {
    pen_print(pen, "<text x=\"%.1f\" y=\"%.1f\" %s>", x, y, attributes);
    write_escaped(pen, text, letters);
    pen_print(pen, "</text>\n");
}

void draw_line(struct pen *pen, struct point from, struct point to, const char *colour,
               const char *attributes) {
    pen_print(pen, "<line x1=\"%.1f\" y1=\"%.1f\" x2=\"%.1f\" y2=\"%.1f\" stroke=\"%s\" %s/>\n",
              from.x, from.y, to.x, to.y, colour, attributes);
}

void draw_box(struct pen *pen, double left, double right, double top, double bottom,
              const char *attributes) {
    pen_print(pen, "<rect x=\"%.2f\" y=\"%.2f\" width=\"%.2f\" height=\"%.2f\" %s/>\n", left, top,
              right - left, bottom - top, attributes);
}
