/* Remembers the codes of numbered types while one frame is decoded. */
#pragma once

#include "core/trajectory/types.h"

#include <inttypes.h>
#include <stdio.h>

enum { REMEMBERED_TYPES = 128 };

/* An empty one has its table set, and all else zero. */
struct type_numbers {
    struct type_table *table;
    int64_t numbers[REMEMBERED_TYPES];
    type_code codes[REMEMBERED_TYPES];
    bool is_known[REMEMBERED_TYPES];
};

static inline bool type_numbers_find(struct type_numbers *known, int64_t number, type_code *code,
                                     struct fault *fault) {
    size_t slot = (uint64_t)number % REMEMBERED_TYPES;
    if (!known->is_known[slot] || known->numbers[slot] != number) {
        char text[24];
        snprintf(text, sizeof text, "%" PRId64, number);
        if (!type_table_intern(known->table, span_of(""), span_of(text), &known->codes[slot],
                               fault)) {
            return false;
        }
        known->numbers[slot] = number;
        known->is_known[slot] = true;
    }
    *code = known->codes[slot];
    return true;
}
