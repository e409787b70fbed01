/* What run.c and run_parts.c share. */
#pragma once

#include "core/driver/run_archive.h"

struct run {
    struct run_setup setup;
    struct analysis_context context;
    struct run_position at;
    struct saved *saved; /* There is one for each stored file, until they are loaded. */
    struct driver *driver;
    bool has_accumulators;
    bool is_later_part;
    bool parts_guess; /* Later parts make their first frame whole, and are not led in. */

    struct buffer survivors; /* These are the ids that lost=drop keeps. */
    struct reader *reader;
    struct batch batch;
    size_t used; /* So many frames of the batch are done. */
    /* The reader of a resumed pass begins in its middle. */
    int64_t frames_before_reader;
    double fraction_before_reader, fraction_before_batch;
};

bool run_check_not_aborted(const struct run *run, struct fault *fault);
void run_note_progress(struct run *run);

/* Reads this pass's first frame. A resumed pass reads its last frame again and passes over it, so
 * that there is always a frame to begin with. */
bool run_open_reader(struct run *run, struct fault *fault);

/* Reads on if the batch is used up. It is then empty only at the source's end. */
bool run_refill(struct run *run, struct fault *fault);

/* Adds the frames of accumulators that come after the run's, and closes them. A part that
 * guessed the atoms' images wrong is left out. */
bool run_merge_saved(struct run *run, struct saved *later, bool *is_added, struct fault *fault);
