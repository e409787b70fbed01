/* Runs a function on each of a group of frames. Small frames run side by side, each on one worker.
 * Large ones run in turn, each on the whole team. The clock decides which, so no result may depend
 * on it. */
#pragma once

#include "core/base/subteam.h"
#include "core/trajectory/frame.h"

/* Larger frames never run side by side, which bounds the memory. */
enum { MAX_SIDE_BY_SIDE_ATOMS = 1 << 16 };

/* `place` is that of the frame in its group. */
typedef bool frame_body(void *context, const struct frame *frame, size_t place,
                        struct subteam subteam, struct fault *fault);

struct group_runner {
    struct team *team;
    frame_body *body;
    void *context;
    atomic_bool in_turn; /* Frames never run side by side. */
    bool with_peers; /* A group is one frame, since each process's clock would cut other groups. */
    double seconds_per_frame; /* What one core took in the last group, or 0 before the first. */
};

/* Returns how many frames are likely to run at once. `frames` is -1 where it is not known. */
double group_expected_workers(const struct team *team, size_t atoms, int64_t frames,
                              double seconds_per_frame);

/* Returns how many of `count` frames make the next group, which is at least one. */
size_t group_next_length(const struct group_runner *runner, size_t count);

/* The fault is that of the earliest frame to fail, and names that frame. */
bool group_run(struct group_runner *runner, const struct frame *frames, size_t count,
               struct fault *fault);
