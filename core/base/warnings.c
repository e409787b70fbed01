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

void warn(struct warnings *warnings, const char *code, const char *format, ...) {
    pthread_mutex_lock(&warnings->lock);
    size_t place = 0;
    while (place < warnings->count && strcmp(warnings->list[place].code, code) < 0) {
        place++;
    }
    bool known = place < warnings->count && strcmp(warnings->list[place].code, code) == 0;
    if (!known && warnings->count < MAX_WARNINGS) {
        struct warning *warning = &warnings->list[place];
        memmove(warning + 1, warning, (warnings->count++ - place) * sizeof *warning);
        snprintf(warning->code, sizeof warning->code, "%s", code);
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(warning->message, sizeof warning->message, format, arguments);
        va_end(arguments);
    }
    pthread_mutex_unlock(&warnings->lock);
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
