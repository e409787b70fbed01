/* The fields of a result, each declared once as a row of its analysis's table.
 *
 * The driver reads a row to accumulate, save, merge and report the values. The writers, trajctl and
 * the dashboard read the same row to label and lay them out, so none of them knows an analysis. */
#pragma once

#include "core/store/element.h"

#include <stdbool.h>

/* What the entries of an array, or the keys of an object, stand for. */
enum output_axis {
    AXIS_NONE,
    AXIS_FRAME,  /* The frames used, or with `every` those that `series_frames` lists. */
    AXIS_WINDOW, /* Whole blocks of frames. */
    AXIS_ATOM,   /* The atoms in order of id, as `ids` lists them. */
    AXIS_BIN,    /* Any other list, such as distances or shells. */
    AXIS_TYPE,   /* The names of the atoms' types, which stand for a * in the path. */
    AXIS_PAIR    /* Pairs of atoms, in the order in which they were found. */
};

enum output_unit { UNIT_NONE, UNIT_LENGTH, UNIT_TEMPERATURE, UNIT_FRAMES, UNIT_ATOMS, UNIT_SHARE };

/* How the driver turns the values of single frames into the field. */
enum reduction {
    REDUCE_NONE,          /* The analysis reports the field itself. */
    REDUCE_MEAN,          /* The mean over the frames in which the value is not NaN. */
    REDUCE_MOST_FREQUENT, /* The category that came most often, and the lowest of equals. */
    REDUCE_HISTOGRAM,     /* Counts that are added up, in a list that grows as needed. */
    REDUCE_SERIES,        /* Each frame's values, kept on disk. */
    REDUCE_ROWS           /* Any number of rows from each frame, kept on disk. */
};

/* A table ends with a row that has no path. */
struct output {
    const char *path; /* The keys that lead to it, with dots between them. */
    const char *label;
    enum output_unit unit;
    const char *layout; /* The letter of its enum element, or one for each column of its rows. */
    enum output_axis axes[2]; /* The outer one is first. A single value has none. */
    const char *needs;        /* The parameter without which a result lacks it, or NULL. */
    enum reduction reduction;
    const char *const *categories; /* The names of the values 0, 1 and so on, and then NULL. */
};
