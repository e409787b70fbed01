/* Lays a declared table out over one result, for the CSV writer and for trajctl. */
#pragma once

#include "api/results/fields.h"

/* Whether its rows come from arrays, and not from single values. */
bool table_has_arrays(const struct analysis *analysis, const struct table_view *table);

/* The rows of a table without arrays, as a list of objects whose keys are the columns. Returns a
 * new reference, or NULL with a fault. */
json_t *table_rows(const struct analysis *analysis, const struct table_view *table,
                   const json_t *tree, struct fault *fault);

/* A row of a table of objects with every value null, which names the columns of an empty list. */
json_t *table_blank_row(const struct analysis *analysis, const struct table_view *table);

/* How a column goes through its values, where the table has a row for each value of an array of
 * rows. */
enum pace {
    PACE_EACH,  /* It has a new value in each row of the table. */
    PACE_OUTER, /* It has one value for each row of the array. */
    PACE_INNER  /* It has the same values again for each row of the array. */
};

struct table_column {
    char name[8 * MAX_TYPE_NAME];
    /* An array, or JSON's null for an empty column, or NULL for one that counts from `first`.
     * Columns next to each other with the same array take its values in turn. */
    const json_t *node;
    int first;
    enum pace pace;
};

struct table_layout {
    struct table_column *columns;
    size_t count;
    const json_t *longest; /* An array that sets the number of rows. */
    bool is_nested;        /* Each of its values gives a row, and not each of its rows. */
    struct buffer storage;
};

/* For a table with arrays. Free `storage` also after a failure. */
bool table_lay_out(struct table_layout *layout, const struct analysis *analysis,
                   const struct table_view *table, const json_t *tree, struct fault *fault);
