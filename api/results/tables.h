/* Which tables each analysis has, and where in a result their columns lie. */
#pragma once

#include "api/results/view.h"

enum table_shape {
    TABLE_ARRAYS,   /* a row for each row of the array at the view's path */
    TABLE_NESTED,   /* a row for each of its values */
    TABLE_PARTIALS, /* as TABLE_ARRAYS for the first column, with more columns for each partial */
    TABLE_KEYS,     /* a row for each number in the object at the view's path, after its keys */
    TABLE_SUMMARY   /* one row of single values */
};

/* How a column of a nested table goes through its values. */
enum pace {
    PACE_EACH,  /* a new one in each row */
    PACE_OUTER, /* one for each row of the array */
    PACE_INNER  /* the same ones for each row of the array */
};

struct column_plan {
    const char *name;
    /* A column is left out where the result has nothing here. Columns with the same path take
     * their values in turn. With NULL, the column counts from `first`. */
    const char *path;
    enum pace pace;
    int first;
};

struct table_plan {
    struct view view;
    enum table_shape shape;
    struct column_plan columns[14]; /* until one with no name */
};

const struct table_plan *table_choose(const json_t *tree, const char *asked, struct fault *fault);
