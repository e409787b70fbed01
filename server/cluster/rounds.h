/* The split by frames. In a round each rank takes one stretch of the source, in order of rank, and
 * the parts are merged up a binomial tree into the first rank's run. A round's length follows from
 * the estimates and never from the clock, so the same job on as many ranks gives the same bits. */
#pragma once

#include "core/driver/run_parts.h"
#include "server/cluster/ranks.h"

struct round {
    int64_t first;   /* index in the source */
    int64_t frames;  /* of each stretch */
    int64_t extra;   /* of the first's, to reach a place where the frames may be cut */
    int64_t guesses; /* whether the later parts guess the atoms' images */
};

struct rounds {
    struct ranks *ranks;
    struct run *run;
    int64_t step;
    const char *folder; /* of the job */
    int part_folder;    /* of a later rank; -1 at first */

    bool under_way;
    int64_t frames;   /* of a later rank's stretch */
    int64_t goal;     /* frames done, at the end of this rank's stretch */
    int64_t distance; /* to the rank whose part comes next */
    double fraction_before, fraction;
};

/* The first rank's choice. */
struct round rounds_plan(const struct rounds *rounds);

/* All ranks begin a round together. */
bool rounds_begin(struct rounds *rounds, struct round round, struct fault *fault);

/* Works until the round is over or the monotonic `deadline` has passed. */
bool rounds_go_on(struct rounds *rounds, double deadline, struct fault *fault);

/* The first rank's, with the others taken to be as far through their stretches as it is. */
struct progress rounds_progress(struct rounds *rounds);
