/* One call of thermo_match, and the two ways in which it can give the frames their values. */
#pragma once

#include "core/thermo/rows.h"

#define INCOMPLETE_WARNING "thermo_incomplete"
#define SPARSE_WARNING "thermo_sparse"
#define BY_COUNT_WARNING "thermo_by_count"

struct matching {
    const struct thermo *thermo;
    const struct frame_stamp *stamps;
    size_t count;
    int64_t source_frames;
    bool final;
    double *temperature, *energy;
    struct warnings *warnings;

    double *keys;
    int64_t atoms;
    size_t outside;   /* The frames that have no row on one side. */
    size_t far_out;   /* Those of them that are further out than the rows are apart. */
    bool ends_open;   /* The log may have been cut off before the frames that it lacks. */
    double worst_gap; /* The most frames between two rows. */
};

static inline int64_t last_index(const struct matching *m) {
    return m->stamps[m->count - 1].index;
}

/* Finds each frame's rows by its key, which the caller has put in `keys`. */
bool match_by_key(struct matching *m, enum thermo_key key, struct fault *fault);

/* Finds each frame's row by its number in the source. */
bool match_one_for_one(struct matching *m, struct fault *fault);
