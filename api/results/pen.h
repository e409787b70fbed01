/* Writes formatted text to a buffer. The first failure sticks, so that one check covers all. */
#pragma once

#include "core/base/memory.h"

struct pen {
    struct buffer *into;
    struct fault *fault;
    bool failed;
};

PRINTF_LIKE(2, 3) void pen_print(struct pen *pen, const char *format, ...);

/* Writes `before`, and then a finite number in all its digits. */
void pen_number(struct pen *pen, const char *before, double number);
