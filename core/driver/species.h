/* The species of a run are the names of its atoms' types, numbered densely as they are met. Type
 * codes will not do for tables: several can share a name, and some are never used. */
#pragma once

#include "core/driver/saved.h"

/* One that is all zeros has no species. */
struct species {
    size_t count;
    size_t known_types;
    type_code type[MAX_TYPES];   /* One type of each species. */
    uint16_t of_type[MAX_TYPES]; /* The species of each type that `knows` marks. */
    bool knows[MAX_TYPES];
};

void species_add(struct species *species, const struct type_table *types, type_code type);
void species_learn(struct species *species, const struct type_table *types,
                   const struct frame *frame);
bool species_knows_frame(const struct species *species, const struct frame *frame);

static inline const char *species_name(const struct species *species,
                                       const struct type_table *types, size_t index) {
    return type_name(types, species->type[index]);
}

/* Fills `order` with the species in the order of their names. */
void species_sort(const struct species *species, const struct type_table *types, uint16_t *order);

void species_save(const struct species *species, struct archive *archive);
bool species_load(struct species *species, const struct saved *saved,
                  const struct type_table *types, struct fault *fault);

/* Returns the place of an ordered pair, in a table that grows only at its end. */
static inline size_t species_pair(size_t a, size_t b) {
    return a >= b ? a * a + b : b * b + b + 1 + a;
}
