/* The type names that a job has met, numbered densely in that order. Type codes will not do for
 * tables of pairs: several can share a name, and some are never used. */
#pragma once

#include "core/driver/saved.h"

/* Zero is none. */
struct kinds {
    size_t count;
    type_code type[MAX_TYPES];   /* one of each kind's */
    uint16_t of_type[MAX_TYPES]; /* where it is known */
    bool knows[MAX_TYPES];
};

/* The kind of a type, which may be a new one. */
size_t kinds_add(struct kinds *kinds, const struct type_table *types, type_code type);
void kinds_learn(struct kinds *kinds, const struct type_table *types, const struct frame *frame);

/* Fills `order` with the kinds in the order of their names. */
void kinds_sort(const struct kinds *kinds, const struct type_table *types, uint16_t *order);

void kinds_save(const struct kinds *kinds, struct archive *archive);
bool kinds_load(struct kinds *kinds, const struct saved *saved, const struct type_table *types,
                struct fault *fault);

/* The place of an ordered pair, in a table that only grows at its end when a kind is added. */
static inline size_t kinds_pair(size_t a, size_t b) {
    return a >= b ? a * a + b : b * b + b + 1 + a;
}
