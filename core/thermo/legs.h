/* Decides which stretch of the log each frame belongs to. The frames are cut into legs in which
 * their steps or times rise, and each leg gets the stretch that fits it best. */
#pragma once

#include "core/thermo/rows.h"

#define AMBIGUOUS_WARNING "thermo_ambiguous"
#define OTHER_DUMP_WARNING "thermo_other_dump"

struct keyed_frames {
    const struct frame_stamp *stamps;
    const double *keys; /* The step or the time of each frame. */
    size_t count;
    enum thermo_key key;
    bool reach_the_end; /* No frame of the source is known to follow the last. */
};

struct leg {
    size_t first, count; /* These count frames. */
    size_t stretch;
};

/* Fills `legs` with an array of struct leg. Fails where two matches are equally good. A stretch
 * that is chosen need not cover its leg, which the caller checks. */
bool legs_assign(const struct thermo *thermo, const struct keyed_frames *frames,
                 struct buffer *legs, struct warnings *warnings, struct fault *fault);

/* Returns how far a frame's key may be from a row's and still be the same. */
double key_tolerance(enum thermo_key key, double value);

/* Returns the distance between the stretch's first two rows, or its last two. It is 0 for one. */
double stretch_spacing(const struct thermo *thermo, size_t stretch, enum thermo_key key,
                       bool at_end);
