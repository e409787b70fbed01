#include "api/results/pen.h"

#include "api/text.h"

#include <stdarg.h>
#include <stdio.h>

void pen_print(struct pen *pen, const char *format, ...) {
    for (size_t room = 256; !pen->failed;) {
        if (!buffer_reserve(pen->into, room, pen->fault)) {
            pen->failed = true;
            return;
        }
        va_list arguments;
        va_start(arguments, format);
        int length = vsnprintf(pen->into->data + pen->into->size, room, format, arguments);
        va_end(arguments);
        if (length < 0) {
            pen->failed = !FAIL_ERRNO(pen->fault, "format a text");
        } else if ((size_t)length < room) {
            pen->into->size += (size_t)length;
            return;
        }
        room = (size_t)length + 1;
    }
}

void pen_number(struct pen *pen, const char *before, double number) {
    char text[NUMBER_TEXT_BYTES];
    *write_double(text, number) = '\0';
    pen_print(pen, "%s%s", before, text);
}
