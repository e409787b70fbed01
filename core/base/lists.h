/* The lists that options hold. They borrow their items, and an empty list means that the option was
 * not given. */
#pragma once

#include <stddef.h>
#include <stdint.h>

struct text_list {
    const char **items;
    size_t count;
};

struct number_list {
    double *items;
    size_t count;
};

struct id_range {
    int64_t first, last;
};

/* The ranges are in ascending order and do not overlap. */
struct range_list {
    struct id_range *items;
    size_t count;
};
