/* Parameters as tables. Queries, JSON, the echo in results, openapi.json, trajctl's help and the
 * library's options all read the same rows. */
#pragma once

#include "core/base/fault.h"
#include "core/base/lists.h"

#include <stdbool.h>

/* The comment on each kind gives the type of the field that it fills. */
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

/* The value of a number field whose parameter is `auto`. */
enum { AUTOMATIC = -1 };

/* How the dashboard's form offers a parameter. One with no label is under "More settings". */
struct form_field {
    const char *label, *example;
    const char *hint;     /* A short sentence that is shown in place of the help. */
    bool ticked;          /* The form opens with this flag on. */
    const char *excludes; /* The parameters that cannot go with it, with spaces between them. */
    const char *preset;   /* The form opens with this text in the field. */
};

/* A table ends with a row that has no name. Rows give the fields up to `fallback` in order, and the
 * later ones by name. */
struct parameter {
    const char *name;
    enum parameter_kind kind;
    size_t offset; /* of the field in the options struct */
    const char *help;
    const char *fallback;       /* the default, as in a query; flags need none for false */
    int absent;                 /* an integer's or a choice's field with no value; others are 0 */
    double min, max;            /* of each number; both 0 for no bounds */
    bool above_min;             /* min itself is refused */
    bool accepts_auto;          /* a number may be `auto`; the bounds must exclude AUTOMATIC */
    bool takes_numbers;         /* the items of a list of texts may be any numbers */
    const char *const *choices; /* ends with NULL */
    const char *alias;          /* another spelling of the name, or NULL */
    bool may_differ;            /* between jobs that are continued or merged */
    bool names_file;            /* a text that names a file to read; see files.h */
    bool read_once;             /* that file must not change before a job is resumed */
    struct form_field form;
};

static inline bool parameter_is_bounded(const struct parameter *row) {
    return row->min != 0 || row->max != 0;
}

static inline bool parameter_is_list(const struct parameter *row) {
    return row->kind == PARAMETER_TEXTS || row->kind == PARAMETER_NUMBERS ||
           row->kind == PARAMETER_RANGES;
}

/* Returns the row with this name or alias, or NULL. */
const struct parameter *parameter_find(const struct parameter *table, const char *name);

/* Looks in `count` tables. For an unknown name it returns NULL, and the fault says that `owner` has
 * no such parameter and gives the nearest name. */
const struct parameter *parameter_find_or_suggest(const struct parameter *const *tables,
                                                  size_t count, const char *owner, const char *name,
                                                  struct fault *fault);
