/* Borrowed lists, as options hold them. An empty list is one that was not given. */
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

/* Ascending and apart. */
struct range_list {
    struct id_range *items;
    size_t count;
};
