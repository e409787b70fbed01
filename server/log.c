#include "server/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>

double wall_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

struct time_text describe_time(double seconds) {
    time_t whole = (time_t)seconds;
    struct tm parts = {0};
    gmtime_r(&whole, &parts);
    struct time_text shown;
    size_t used = strftime(shown.text, sizeof shown.text, "%Y-%m-%dT%H:%M:%S", &parts);
    snprintf(shown.text + used, sizeof shown.text - used, ".%03dZ",
             (int)((seconds - (double)whole) * 1000));
    return shown;
}

void log_line(const char *format, ...) {
    char line[1200];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    for (char *at = line; *at; at++) {
        if ((unsigned char)*at < ' ' || *at == 0x7f) {
            *at = '?';
        }
    }
    fprintf(stderr, "%s %s\n", describe_time(wall_seconds()).text, line);
}
