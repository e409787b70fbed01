#include "core/trajectory/scalars.h"

#include <math.h>

static bool is_standard(struct span name) {
    return span_is(name, SCALAR_TEMPERATURE) || span_is(name, SCALAR_TARGET_TEMPERATURE) ||
           span_is(name, SCALAR_ENERGY) || span_is(name, SCALAR_LAMBDA);
}

static size_t place_of(const struct scalars *scalars, struct span name) {
    size_t place = 0;
    while (place < scalars->count && !span_is(name, scalars->items[place].name)) {
        place++;
    }
    return place;
}

double scalars_find(const struct scalars *scalars, const char *name) {
    size_t place = place_of(scalars, span_of(name));
    return place < scalars->count ? scalars->items[place].value : NAN;
}

void scalars_set(struct scalars *scalars, struct span name, double value) {
    size_t size = span_size(name), place = place_of(scalars, name);
    if (!isfinite(value) || size == 0 || size >= SCALAR_NAME_BYTES ||
        (place == MAX_SCALARS && !is_standard(name))) {
        return;
    }
    if (place == MAX_SCALARS) {
        do {
            place--;
        } while (is_standard(span_of(scalars->items[place].name)));
    }
    struct scalar *scalar = &scalars->items[place];
    memcpy(scalar->name, name.begin, size);
    scalar->name[size] = '\0';
    scalar->value = value;
    scalars->count += place == scalars->count;
}
