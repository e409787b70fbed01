/* Lines on standard error, and the wall clock that they and the jobs show. */
#pragma once

#include "core/base/fault.h"

/* Adds the time, and replaces control characters so that no user's text can forge a line. */
PRINTF_LIKE(1, 2) void log_line(const char *format, ...);

/* Since 1970. */
double wall_seconds(void);

/* RFC 3339, in UTC, with milliseconds. */
struct time_text {
    char text[40];
};
struct time_text describe_time(double seconds);
