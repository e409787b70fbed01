/* The split by frames. In a round each rank takes one stretch of the source, in order of rank, and
 * the parts are merged up a binomial tree into the first rank's run. A round's length follows from
 * the estimates and never from the clock, so the same job on as many ranks gives the same bits. */
#pragma once

#include "core/driver/run_parts.h"
#include "server/cluster/ranks.h"

struct round {
    int64_t first;   /* It is an index in the source. */
    int64_t frames;  /* Each stretch has so many. */
    int64_t extra;   /* The first stretch has so many more, to finish a window. */
    int64_t guesses; /* It says whether the later parts guess the atoms' images. */
};

struct rounds {
    struct ranks *ranks;
    struct run *run;
    int64_t step;
    const char *folder; /* It is the job's folder. */
    int part_folder;    /* A later rank keeps its spools here. It is -1 at first. */

    bool under_way;
    int64_t frames;   /* A later rank's stretch has so many. */
    int64_t goal;     /* So many frames are done at the end of this rank's stretch. */
    int64_t distance; /* The next part to merge comes from the rank so far on. */
    double fraction_before, fraction;
};

/* The first rank plans each round. */
struct round rounds_plan(const struct rounds *rounds);

/* All ranks begin a round together. */
bool rounds_begin(struct rounds *rounds, struct round round, struct fault *fault);

/* Works until the round is over or the monotonic `deadline` has passed. */
bool rounds_go_on(struct rounds *rounds, double deadline, struct fault *fault);

/* Returns the first rank's progress, taking the others to be as far through their stretches. */
struct progress rounds_progress(struct rounds *rounds);
