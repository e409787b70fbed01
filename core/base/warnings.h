/* What a user should know about a result that is still the one asked for. Thread-safe. */
#pragma once

#include "core/base/fault.h"

#include <pthread.h>
#include <stddef.h>

enum { MAX_WARNINGS = 24 };

struct warning {
    char code[40];
    char message[400];
};

struct warnings {
    pthread_mutex_t lock;
    size_t count;
    struct warning list[MAX_WARNINGS]; /* ordered by code, so that timing does not show */
};

void warnings_init(struct warnings *warnings);
void warnings_destroy(struct warnings *warnings);

/* Each code is kept once, with its first message. */
PRINTF_LIKE(3, 4)
void warn(struct warnings *warnings, const char *code, const char *format, ...);

/* For a warning that later frames can make untrue. */
void warnings_withdraw(struct warnings *warnings, const char *code);

/* Adds those of `from` to `into`. */
void warnings_copy(struct warnings *into, struct warnings *from);
