/* A source whose files are in memory, and that can act as a live one. */
#pragma once

#include "core/io/span.h"
#include "core/io/stream.h"

struct memory_source {
    struct source source;
    const struct span *parts;
    const char *name;
    /* Makes the source live. Called where a read would wait, with the bytes that have arrived;
     * returns how many have when the wait is over. */
    size_t (*wait)(void *context, size_t arrived);
    void *context;
};

/* Fills in `source` from the other fields. */
void memory_source_init(struct memory_source *memory, size_t parts);
