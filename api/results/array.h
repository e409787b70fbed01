/* Reads one of a result's arrays, value by value, in little memory. */
#pragma once

#include "api/results/result.h"

struct array {
    uint64_t rows;
    size_t columns; /* values in a row */
    bool flat;      /* JSON shows it as one list, not as a list of rows */

    char layout[16];
    size_t row_bytes, letter;
    int fd, arrays;
    const char *held; /* It is NULL for an array in a file. */
    uint64_t offset, stored_bytes, last_row, position;
    size_t begin, end;
    char window[32 << 10];
    struct fault fault; /* sticks; values are 0 after it */
};

bool is_array(const json_t *node);

/* The number of values in each row of a node for which is_array holds. */
size_t array_columns(const json_t *node);

/* `node` is a value in the result's tree for which is_array holds. The result outlives the array.
 */
struct array *array_open(const struct result *result, const json_t *node, struct fault *fault);
void array_close(struct array *array);

void array_seek(struct array *array, uint64_t row);

/* The next value; NaN where it is undefined. */
double array_next(struct array *array);

/* Writes the next value as text, or `undefined`, and returns the end. Needs NUMBER_TEXT_BYTES. */
char *array_write_next(struct array *array, char *at, const char *undefined);

bool array_check(const struct array *array, struct fault *fault);
