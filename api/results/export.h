/* The forms in which a program saves a result to a file. The ending of the file's name chooses. */
#pragma once

#include "api/results/trajectory.h"

#include <stdio.h>

enum export_kind { EXPORT_JSON, EXPORT_CSV, EXPORT_SVG, EXPORT_LAMMPSTRJ, EXPORT_EXTXYZ };

struct export_form {
    const char *ending;
    enum export_kind kind;
    const char *route;  /* The daemon serves it under this name, after the job's address. */
    const char *choice; /* This parameter chooses among its tables, plots or frames, or is NULL. */
};

/* The first is JSON, and the last has no ending. */
extern const struct export_form export_forms[];

/* Takes a file's name or an ending alone, in any case. Returns NULL if it tells no form. */
const struct export_form *export_form_of(const char *name);

static inline bool export_reads_source(const struct export_form *form) {
    return form->kind == EXPORT_LAMMPSTRJ || form->kind == EXPORT_EXTXYZ;
}

/* Each is NULL for the default. */
struct export_choices {
    const char *table, *plot, *frames;
};

/* Returns the choice that applies to this form, or NULL. */
const char *export_choice(const struct export_form *form, const struct export_choices *choices);

/* Refuses `frames` unless it is NULL, all, first or last. */
bool export_check_frames(const char *frames, struct fault *fault);

struct export_order {
    const struct export_form *form;
    struct export_choices choices;
    /* Only a plot takes several, up to MAX_SERIES. They are borrowed. */
    const struct result *results;
    size_t count;
    const struct run_setup *setup; /* It names the analysis, and the source of a trajectory. */
    /* If it is set, it is asked between pieces, and ends the writing by returning false. */
    bool (*may_go_on)(void *context, struct fault *fault);
    void *context;
};

/* Writes the whole export, and flushes the file. */
bool export_write(const struct export_order *order, FILE *file, struct fault *fault);
