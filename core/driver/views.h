/* How an analysis's outputs are shown: its tables, its plots and its headline. These are plain
 * data, so that the writers, trajctl and the dashboard can all follow the same rows.
 *
 * A *path* is that of an output or of any other field of a result, such as parameters.cutoff. The
 * path of an object stands for all the outputs in it.
 *
 * A *reference* is the path of a single value, or picks one from an array: r[first], r[last], or
 * r[argmax(g)], which is the entry of r where g is highest and above 0. Only the headline and the
 * comparison may pick from an array of numbers. A key may follow, as in steps[first].frame.
 *
 * A *template* is a text in which these are filled in:
 *
 *     {index}                        the value of a reference
 *     {index:.3g}, {frame:.1f}       with so many significant digits or decimals
 *     {solid:.1%}                    a share as a percentage
 *     {words:and}                    a list, as "a, b and c"
 *     {Å}                            " Å", where the source's format fixes the unit of length
 *     {?Å}                           nothing, but the format must fix it
 *     {?partial}, {?boundary=none}   nothing, but the value must be true or set, or be this text
 *
 * A template may have alternatives with | between them. The first one whose references all have
 * values is used, and where there is none, whatever it would have said is left out.
 *
 * What has the member `each` is repeated for each object of the list at that path. References then
 * look in that object first, and `type` is what a * in the path stands for. A lone type is passed
 * over, since it would only repeat the whole. */
#pragma once

#include <stdbool.h>

/* One form of result.csv. Its rows run along the axes of the output at `path`, or of the first in
 * the object there. A table of single values has one row, which begins with facts about the job.
 * A list of objects gives a row for each, and the columns are then references within the object.
 *
 * `keys` and `columns` are lists of NAME=PATH with spaces between them, where NAME= may be left to
 * the output. A column that the result lacks is left out, unless it is a single value. Among the
 * keys, the path * gives the names of types, and # counts along the inner axis. */
struct table_view {
    const char *name;
    const char *columns; /* The default is `path`. */
    const char *keys;    /* The first columns. The default has frame, id, type or the output's x. */
    const char *path;    /* A result that has this has the table. The default is `name`. */
    bool printed;        /* It is short, and trajctl prints it, as it does every table of types. */
};

/* The dashboard draws the first three. For the others it has the particle and the headline. */
enum plot_style {
    PLOT_LINES,
    PLOT_DOTS,   /* Lines with a dot at each point. */
    PLOT_COUNTS, /* Bars in percent, for an array whose entry n says how often n came. */
    PLOT_SPREAD, /* A histogram of an array's values. */
    PLOT_BARS    /* A named bar for each single value. */
};

/* A path with a * gives a curve for each type or pair, and an array of rows one for each column. */
struct plot_curve {
    const char *path;
    const char *label;  /* A template. The default is the output's label. */
    const char *colour; /* As #rrggbb, only where the colour has a meaning. */
    bool faint;         /* It is thin and grey. */
};

/* A line across the x axis, which is drawn where its text applies. It may lie in a band, which has
 * either a width or a span. That is the list of its two ends, or their two references. */
struct plot_mark {
    const char *text;      /* A template. */
    const char *x, *width; /* References. */
    const char *span, *each;
    const char *colour; /* A template of #rrggbb. */
};

enum { MAX_PLOT_CURVES = 8, MAX_PLOT_NOTES = 3 };

/* One form of result.svg, and a figure on the dashboard. A result has it if it has the first
 * curve, whose output also gives the x values, and the labels and units of both axes. */
struct plot_view {
    const char *name, *title;
    enum plot_style style;
    struct plot_curve curves[MAX_PLOT_CURVES];

    /* All that follows is optional. */
    const char *x_label, *y_label;
    bool fits_y;       /* The y axis need not begin at 0. */
    const char *level; /* A number or a reference, at which a dotted line runs across. */
    struct plot_mark mark;
    const char *better_x; /* An output that is the x axis wherever its values are not all alike. */
    struct plot_mark better_mark; /* The mark on that axis. */
    /* `better_x` is a temperature. It serves only where it changes by a twentieth, and heating and
     * cooling are drawn apart. */
    bool parts_cooling;
    const char *ends[2]; /* Templates for what the first and the last of an array's columns are. */
    /* Outputs, of which the one that the result has names each column by its value. Columns that
     * are mostly null are then left out. */
    const char *column_values;
    const char *empty_without; /* What its first curve is all null without, in words. */
    /* The names of plots that result.svg stacks below this one, on its x axis. The dashboard shows
     * those by themselves, and offers this one as a download. */
    const char *below;
    const char *notes[MAX_PLOT_NOTES]; /* Templates. */
    const char *tables; /* The tables with its numbers, the best first. The default is `name`. */
    bool logarithmic;   /* Both axes are, so that a power is a straight line. It is for curves. */
};

/* A line of trajctl's answer, and a card on the dashboard, which sets the part of the text between
 * two asterisks in large type. Both are templates. One named "" continues the one before it. */
struct headline_fact {
    const char *name, *text;
    const char *each; /* The facts that continue this one are repeated with it. */
};

/* A warning of the analysis, as the dashboard heads it. */
struct warning_view {
    const char *code, *title;
    bool is_late; /* It means nothing until the job ends. */
};

/* Each list ends with a row that has no name. The first table or plot that a result has is its
 * default, so what a job must ask for comes before what every job has. */
struct views {
    const char *title;      /* As in a heading. */
    const char *brief;      /* The title in a word. */
    const char *purpose;    /* One sentence. */
    const char *value_name; /* What the value in a job's progress is. */
    const struct table_view *tables;
    const struct plot_view *plots;
    const struct headline_fact *headline;
    const char *comparison; /* Its columns in trajctl's table of several jobs, as NAME=REFERENCE. */
    /* Columns that are added to a released analysis go last, so that none of the others moves. */
    const char *comparison_added;

    /* The rest is optional. The answer is a sentence, which heads the result and lists the job. It
     * has a clause from this template for each object of the list, or one alone where that is
     * empty. */
    const char *answer, *answer_each;
    bool atoms_may_change; /* An exported frame need not have the atoms of `ids`. */

    /* These are only for the dashboard. */
    const char *key_frame; /* A reference to the frame at which the particle opens. */
    /* The path of the temperatures of the windows, or of the first and the last frame. */
    const char *ramp;
    const struct warning_view *warnings;
    const char *sample; /* The query of the job that "Try the sample" runs. */
};
