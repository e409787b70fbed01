/* The arrays of a result that has no folder. They are held in memory, so that any number of results
 * take no descriptor and leave no file. A long spool is mapped rather than read, so it may be
 * larger than the memory. */
#pragma once

#include "core/base/memory.h"
#include "core/driver/report.h"

/* One that is all zeros is empty. */
struct held_arrays {
    struct buffer list;
};

/* Adds the values of an array or a spool, and gives their place among the arrays. */
bool held_add(struct held_arrays *held, const struct report_value *value, size_t *place,
              struct fault *fault);

/* Returns the values, or NULL for a place that does not exist. */
const char *held_at(const struct held_arrays *held, size_t place);

void held_free(struct held_arrays *held);
