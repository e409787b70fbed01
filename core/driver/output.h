/* The fields of a result, each declared once as a row of its analysis's table.
 *
 * The driver reads a row to accumulate, save, merge and report the values. The writers, trajctl and
 * the dashboard read the same row to label and lay them out, so none of them knows an analysis.
 * The fields that all results share, `ids` and `series_frames` among them, have no rows. */
#pragma once

#include "core/store/element.h"

#include <stdbool.h>

/* What the entries of an array, or the keys of an object, stand for. Where an output has two axes
 * of types, the second is the type of the atoms around those of the first. */
enum output_axis {
    AXIS_NONE,
    AXIS_FRAME,    /* The frames used, or with `every` those that `series_frames` lists. */
    AXIS_WINDOW,   /* Whole blocks of frames. */
    AXIS_ATOM,     /* The atoms in order of id, as `ids` lists them. */
    AXIS_BIN,      /* Any other list, such as distances or shells. */
    AXIS_TYPE,     /* The names of the atoms' types, which stand for a * in the path. */
    AXIS_PAIR,     /* Pairs of atoms, in the order in which they were found. */
    AXIS_TYPE_PAIR /* Each ordered pair of types, as A-B and row by row, also for a *. */
};

/* A result that knows its units of temperature, energy and time names them in its object `units`.
 */
enum output_unit {
    UNIT_NONE,
    UNIT_LENGTH,
    UNIT_AREA,
    UNIT_VOLUME,
    UNIT_TIME,
    UNIT_DIFFUSION, /* It is an area for each unit of time. */
    UNIT_TEMPERATURE,
    UNIT_ENERGY,        /* It is for one atom. */
    UNIT_HEAT_CAPACITY, /* It is for one atom. */
    UNIT_FRAMES,        /* They are counted among those used. */
    UNIT_SOURCE_FRAMES, /* They are counted in the source, from the result's `frame_offset`. */
    UNIT_ATOMS,
    UNIT_SHARE
};

/* How the driver turns the values of single frames into the field. */
enum reduction {
    REDUCE_NONE,          /* The analysis reports the field itself. */
    REDUCE_MEAN,          /* The mean over the frames in which the value is not NaN. */
    REDUCE_MEAN_COUNT,    /* The mean of a whole number that every frame has, summed exactly. */
    REDUCE_MOST_FREQUENT, /* The category that came most often, and the lowest of equals. */
    REDUCE_HISTOGRAM,     /* Counts that are added up, in a list that grows as needed. */
    REDUCE_SERIES,        /* Each frame's values, kept on disk. */
    REDUCE_ROWS           /* Any number of rows from each frame, kept on disk. */
};

/* Where a plot draws a value, given its entry in the output's `x`. */
enum x_placement {
    X_AS_GIVEN,
    X_UPPER_EDGE,   /* `x` has the centres of equal bins from 0, and a value ends with its bin. */
    X_WINDOW_MIDDLE /* `x` has the first frames of windows as long as the parameter `window`. */
};

/* A table ends with a row that has no path. The layout "s" is a text, and "o" is a list of objects.
 * A row with no layout is an object, which needs a row only to be described or to be nullable. */
struct output {
    const char *path; /* The keys that lead to it, with dots between them. */
    const char *label;
    enum output_unit unit;
    const char *layout; /* The letter of its enum element, or one for each column of its rows. */
    enum output_axis axes[2]; /* The outer one is first. A single value has none. */
    /* The parameter without which a result lacks it, or NULL. Where there are several, with spaces
     * between them, any one will do. */
    const char *needs;
    enum reduction reduction;
    const char *const *categories; /* The names of the values 0, 1 and so on, and then NULL. */

    /* All that follows is optional, and the driver reads only `also_needs`. */
    const char *help;           /* Sentences for OpenAPI, where the label is not enough. */
    const char *const *colours; /* One for each category, as #rrggbb. */
    bool never_null;            /* Other reals are null where they are undefined. */
    const char
        *null_without; /* What a text, or a whole array or object, is null without, in words. */
    bool symmetric;    /* It has the same values for the types A-B and B-A. */

    /* The output that gives each entry's place along the array's outer axis. The default is `ids`
     * for atoms, and `series_frames` for frames where the result has it. Other entries are
     * counted from `first`. */
    const char *x;
    enum x_placement placement;
    int first;

    /* Its column in tables and exported trajectories, or for a layout of several letters their
     * columns, with spaces between them. The default is the last key of the path. */
    const char *column;
    /* What an exported trajectory has for an atom with no value. The default is "nan". Give "-1"
     * only to an output that cannot be negative. */
    const char *no_value;

    const struct output *items; /* For a list of objects, the table of each one's fields. */

    const char *also_needs; /* A parameter that must be on as well as `needs`, or NULL. */
};

static inline size_t output_categories(const struct output *output) {
    size_t count = 0;
    while (output->categories && output->categories[count]) {
        count++;
    }
    return count;
}
