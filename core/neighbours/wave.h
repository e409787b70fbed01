/* The frames that one call of an analysis takes. Small ones run side by side, each on one worker
 * with that worker's own arrays; large ones run in turn, on the whole team and worker 0's arrays.
 * The clock decides, so no result may depend on it. */
#pragma once

#include "core/base/subteam.h"
#include "core/trajectory/frame.h"

/* `place` is the frame's in the wave. */
typedef bool frame_body(void *context, const struct frame *frame, size_t place,
                        struct subteam subteam, struct fault *fault);

struct waves {
    struct team *team;
    frame_body *body;
    void *context;
    bool in_turn;             /* never side by side */
    bool with_peers;          /* one frame at a time, since their clocks would cut other waves */
    double seconds_per_frame; /* of one core, in the last wave; 0 at first */
};

/* How many workers will have arrays of their own, unless `in_turn`. `frames` may be -1. */
double waves_expected_copies(const struct team *team, size_t atoms, int64_t frames,
                             double seconds_per_frame);

/* How many of `count` frames to take next; at least one. */
size_t waves_next_length(const struct waves *waves, size_t count);

/* The fault is that of the earliest frame to fail, and names it. */
bool waves_run(struct waves *waves, const struct frame *frames, size_t count, struct fault *fault);
