/* The options that the library takes: the daemon's parameters of the same names, less those that
 * are about jobs. A test holds these rows to the daemon's. */
#pragma once

#include "core/analysis/lindemann/lindemann.h"
#include "core/analysis/neighbours/neighbours.h"
#include "core/analysis/rdf/rdf.h"

/* Texts and lists are allocated. */
struct options {
    union {
        struct lindemann_options lindemann;
        struct neighbours_options neighbours;
        struct rdf_options rdf;
    } own;
    struct read_options read;
    char *format, *topology;
    int64_t threads, max_memory, max_output;
};

/* With the type of the field that each fills. */
enum option_kind {
    OPTION_FLAG,    /* bool */
    OPTION_INTEGER, /* int64_t */
    OPTION_NUMBER,  /* double */
    OPTION_CHOICE,  /* int, or an enum: the place in `choices` */
    OPTION_TEXT,    /* char * */
    OPTION_TEXTS,   /* struct text_list */
    OPTION_NUMBERS  /* struct number_list */
};

/* A table ends with a row that has no name. */
struct option {
    const char *name;
    enum option_kind kind;
    size_t offset;
    double min, max;
    bool above_min;             /* min itself is refused */
    int64_t initial;            /* of an integer or a choice */
    const char *const *choices; /* ends with NULL */
};

struct option_table {
    const struct analysis *analysis;
    const char *alias; /* another spelling of its name, or NULL */
    const struct option *rows;
};

/* Ends with one that has no analysis. */
extern const struct option_table option_tables[];

extern const struct option shared_options[];
