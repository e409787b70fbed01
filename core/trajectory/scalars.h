/* The numbers that a file gives for a frame as a whole, such as its energy. Each is finite and in
 * the file's own unit, and describes all atoms of the file, whatever a selection keeps. */
#pragma once

#include "core/io/span.h"

/* A reader uses these names wherever a format fixes the meaning. Any other scalar has the name that
 * the file gives it. */
#define SCALAR_TEMPERATURE "temperature"               /* as measured; in GSD it is kT, an energy */
#define SCALAR_TARGET_TEMPERATURE "target_temperature" /* the thermostat's, in K */
#define SCALAR_ENERGY "energy"                         /* potential; from CP2K it is in hartree */
#define SCALAR_LAMBDA "lambda"                         /* the coupling of a free-energy run */

enum { MAX_SCALARS = 8, SCALAR_NAME_BYTES = 24 };

/* Only the first `count` items are defined, so setting it to zero empties the set. */
struct scalars {
    size_t count;
    struct scalar {
        char name[SCALAR_NAME_BYTES];
        double value;
    } items[MAX_SCALARS];
};

/* Returns the scalar with exactly this name, or NaN if there is none. */
double scalars_find(const struct scalars *scalars, const char *name);

/* Adds a scalar, or replaces the one with that name. It is left out if its value is not finite, its
 * name is empty or too long, or the set is full. The names above always find room, by pushing out
 * the last of the others. */
void scalars_set(struct scalars *scalars, struct span name, double value);
