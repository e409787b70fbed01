/* The log on standard error, and the wall clock that the log and the jobs use. */
#pragma once

#include "core/base/fault.h"

/* Writes a line after the time. Control characters are replaced, so that a user's text cannot forge
 * a line. */
PRINTF_LIKE(1, 2) void log_line(const char *format, ...);

/* Returns the seconds since 1970. */
double wall_seconds(void);

/* A time in RFC 3339 form, in UTC, with milliseconds. */
struct time_text {
    char text[40];
};
struct time_text describe_time(double seconds);
