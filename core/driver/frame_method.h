/* An analysis as a function of one frame.
 *
 * The function writes the frame's values, and keeps nothing that matters from one frame to the
 * next. The driver may run it on many frames at once. It then reduces the values in the frames'
 * order, as the table of outputs says, and saves, merges and reports what they add up to. */
#pragma once

#include "core/base/subteam.h"
#include "core/driver/analysis.h"

struct accumulators;

enum sum_rows { ROWS_FIXED, ROWS_PER_SPECIES, ROWS_PER_SPECIES_PAIR };

/* A sum over the frames that is no output itself, but from which `finish` derives some. */
struct sum {
    const char *name;     /* Its section in the accumulator file. */
    enum element element; /* It is ELEMENT_INT64 or ELEMENT_DOUBLE. */
    size_t width;         /* The numbers in a row. */
    size_t fixed_rows;    /* These come first. */
    enum sum_rows more;   /* Rows for pairs are in the order of species_pair. */
};

enum { MAX_SUMS = 8 };

/* One frame on its way through the function. */
struct frame_task {
    const struct frame *frame;
    const struct analysis_context *context;
    struct subteam subteam; /* The threads that work on it. */
    struct frame_state *state;
    size_t place;
};

struct frame_method {
    /* The parameters that parts must share to be merged, and then NULL. Each is saved as `plan`
     * settled it, and one that is left to its default takes the saved value. */
    const char *const *settings;
    /* Fills in the sums, and returns how many there are. It may be NULL. */
    size_t (*list_sums)(const void *options, struct sum sums[MAX_SUMS]);

    /* Each worker has a workspace of this size, which begins as zeros and lasts for the job. A
     * function that needs none leaves both out. */
    size_t workspace_size;
    void (*free_workspace)(void *workspace);

    bool (*analyse)(const struct frame_task *task, struct fault *fault);

    /* These are called once there is a frame. The first returns the headline number. The second
     * reports the outputs that have no reduction, and may be NULL. */
    double (*value)(const struct accumulators *accumulators);
    bool (*finish)(const struct accumulators *accumulators, struct report *report,
                   struct fault *fault);
};

/* The calls below are for `analyse`. An output is named by its row in the table, and a sum by its
 * place in the list. */

/* The workspaces form an array where their type is aligned to a cache line. */
void *frame_workspace(const struct frame_task *task, int worker);

/* Returns where the frame's values go, as zeros, or NULL for an output that is not asked for. There
 * is one value, or one for each atom or species. They are doubles for a mean, int64_t for a mean
 * count, bytes for categories, and otherwise as the output's layout says. */
void *frame_values(const struct frame_task *task, size_t output);

/* Returns where the frame's terms of a sum go, as zeros. */
void *frame_terms(const struct frame_task *task, size_t sum);

/* Returns at least `length` counts to add to, or NULL if memory is short. */
int64_t *frame_histogram(const struct frame_task *task, size_t output, size_t length,
                         struct fault *fault);

/* Returns the spool to append the frame's rows to, or NULL for an output that is not asked for. */
struct spool *frame_rows(const struct frame_task *task, size_t output);

/* Keeps later frames from running side by side, for a function whose workspace turns out large. */
void frame_keep_in_turn(const struct frame_task *task);
