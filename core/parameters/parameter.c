#include "core/parameters/parameter.h"

#include "core/parameters/spelling.h"

#include <string.h>

const struct parameter *parameter_find(const struct parameter *table, const char *name) {
    for (const struct parameter *row = table; row->name; row++) {
        if (strcmp(row->name, name) == 0 || (row->alias && strcmp(row->alias, name) == 0)) {
            return row;
        }
    }
    return NULL;
}

const struct parameter *parameter_find_or_suggest(const struct parameter *const *tables,
                                                  size_t count, const char *owner, const char *name,
                                                  struct fault *fault) {
    const char *nearest = NULL;
    for (size_t t = 0; t < count; t++) {
        const struct parameter *found = parameter_find(tables[t], name);
        if (found) {
            return found;
        }
        for (const struct parameter *row = tables[t]; row->name; row++) {
            if (!nearest || edit_distance(name, row->name) < edit_distance(name, nearest)) {
                nearest = row->name;
            }
        }
    }
    fault_set(fault, FAULT_INVALID_PARAMETER, name, 0, "%s has no parameter '%.80s'%s%s", owner,
              name, nearest ? "; the nearest is " : "", nearest ? nearest : "");
    return NULL;
}
