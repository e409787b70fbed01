#include "core/base/warnings.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void warnings_init(struct warnings *warnings) {
    pthread_mutex_init(&warnings->lock, NULL);
    warnings->count = 0;
}

void warnings_destroy(struct warnings *warnings) {
    pthread_mutex_destroy(&warnings->lock);
}

PRINTF_LIKE(4, 0)
static void keep(struct warnings *warnings, const char *code, int64_t frame, const char *format,
                 va_list arguments) {
    pthread_mutex_lock(&warnings->lock);
    size_t place = 0;
    while (place < warnings->count && strcmp(warnings->list[place].code, code) < 0) {
        place++;
    }
    struct warning *warning = &warnings->list[place];
    bool known = place < warnings->count && strcmp(warning->code, code) == 0;
    bool is_added = !known && warnings->count < MAX_WARNINGS;
    if (is_added) {
        memmove(warning + 1, warning, (warnings->count++ - place) * sizeof *warning);
        snprintf(warning->code, sizeof warning->code, "%s", code);
    }
    if (is_added || (known && frame >= 0 && frame < warning->frame)) {
        warning->frame = frame;
        vsnprintf(warning->message, sizeof warning->message, format, arguments);
    }
    pthread_mutex_unlock(&warnings->lock);
}

void warn(struct warnings *warnings, const char *code, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    keep(warnings, code, -1, format, arguments);
    va_end(arguments);
}

void warn_of_frame(struct warnings *warnings, const char *code, int64_t frame, const char *format,
                   ...) {
    va_list arguments;
    va_start(arguments, format);
    keep(warnings, code, frame, format, arguments);
    va_end(arguments);
}

void warnings_withdraw(struct warnings *warnings, const char *code) {
    pthread_mutex_lock(&warnings->lock);
    size_t kept = 0;
    for (size_t w = 0; w < warnings->count; w++) {
        if (strcmp(warnings->list[w].code, code) != 0) {
            warnings->list[kept++] = warnings->list[w];
        }
    }
    warnings->count = kept;
    pthread_mutex_unlock(&warnings->lock);
}

void warnings_copy(struct warnings *into, struct warnings *from) {
    pthread_mutex_lock(&from->lock);
    for (size_t w = 0; w < from->count; w++) {
        warn(into, from->list[w].code, "%s", from->list[w].message);
    }
    pthread_mutex_unlock(&from->lock);
}
