/* Parameters as tables. Queries, JSON, the echo in results, openapi.json, trajctl's help and the
 * library's options all read the same rows. */
#pragma once

#include "core/base/lists.h"

#include <stdbool.h>

/* With the type of the field that each fills. */
enum parameter_kind {
    PARAMETER_FLAG,    /* bool */
    PARAMETER_INTEGER, /* int64_t */
    PARAMETER_NUMBER,  /* double */
    PARAMETER_CHOICE,  /* int, or an enum: the place in `choices` */
    PARAMETER_TEXT,    /* const char * */
    PARAMETER_TEXTS,   /* struct text_list */
    PARAMETER_NUMBERS, /* struct number_list */
    PARAMETER_RANGES   /* struct range_list */
};

/* A table ends with a row that has no name. */
struct parameter {
    const char *name;
    enum parameter_kind kind;
    size_t offset;
    const char *help;
    const char *fallback;       /* the default, as in a query; flags need none for false */
    int absent;                 /* an integer's or a choice's field with no value; others are 0 */
    double min, max;            /* of each number; both 0 for no bounds */
    bool above_min;             /* min itself is refused */
    const char *const *choices; /* ends with NULL */
    bool may_differ;            /* between jobs that are continued or merged */
};
