/* Parameters as tables. Query parsing, JSON parsing, the echo in results and openapi.json all read
 * the same rows. A query becomes JSON, the JSON is checked and completed with defaults, and that
 * canonical object is both what is stored and what fills the options struct. */
#pragma once

#include "core/base/fault.h"
#include "core/base/lists.h"

#include <jansson.h>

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

const struct parameter *parameter_find(const struct parameter *table, const char *name);

/* Looks in several tables. For an unknown name, the fault gives the nearest that `owner` has. */
const struct parameter *parameter_find_or_suggest(const struct parameter *const *tables,
                                                  size_t count, const char *owner, const char *name,
                                                  struct fault *fault);

/* The canonical form of a value, which may also come as the text of a query. NULL is the default.
 * A parameter with no value is JSON null. Returns a new reference. */
json_t *parameter_settle(const struct parameter *parameter, json_t *given, struct fault *fault);

/* Fills the table's fields from an object of canonical values, whose strings it borrows. */
bool parameters_fill(const struct parameter *table, const json_t *values, void *options,
                     struct fault *fault);
void parameters_free(const struct parameter *table, void *options);

/* The JSON Schema of a value. Returns a new reference. */
json_t *parameter_schema(const struct parameter *parameter);
