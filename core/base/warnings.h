/* Warnings tell the user about a result that is valid but may mislead. All calls are
 * thread-safe. */
#pragma once

#include "core/base/fault.h"

#include <pthread.h>
#include <stddef.h>

enum { MAX_WARNINGS = 24 };

struct warning {
    char code[40];
    char message[400];
    int64_t frame; /* The one that warn_of_frame was given, or else -1. */
};

struct warnings {
    pthread_mutex_t lock;
    size_t count;
    struct warning list[MAX_WARNINGS]; /* sorted by code, whichever thread came first */
};

void warnings_init(struct warnings *warnings);
void warnings_destroy(struct warnings *warnings);

/* Each code is kept once, with its first message. */
PRINTF_LIKE(3, 4)
void warn(struct warnings *warnings, const char *code, const char *format, ...);

/* Keeps the message of the earliest frame instead, for frames that are analysed side by side. */
PRINTF_LIKE(4, 5)
void warn_of_frame(struct warnings *warnings, const char *code, int64_t frame, const char *format,
                   ...);

/* Removes a warning that later frames have made untrue. */
void warnings_withdraw(struct warnings *warnings, const char *code);

/* Adds those of `from` to `into`. */
void warnings_copy(struct warnings *into, struct warnings *from);
