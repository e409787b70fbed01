/* A result's per-atom values beside the positions, which are read again from the job's source.
 * Each per-atom output is a column. Where it comes both for each frame and over all frames, the
 * column has the frame's own values. */
#pragma once

#include "api/results/document.h"
#include "api/results/frame_writer.h"
#include "api/results/result.h"

/* The default is all frames of a series, and the last where there is none. */
enum frame_choice { FRAMES_DEFAULT = -1, FRAMES_ALL, FRAMES_FIRST, FRAMES_LAST };
extern const char *const frame_choice_names[]; /* They begin with FRAMES_ALL, and end with NULL. */

struct frame_range {
    enum frame_choice choice;
    /* Of the frames that FRAMES_ALL has, which it makes the default. Each is -1 if not given. */
    struct slice slice;
};

/* How to read the source again. What it points to outlives the document. */
struct replay {
    const struct analysis *analysis;
    enum trajectory_format format;
    struct frame_range frames;
    const struct source *source;
    struct read_options read; /* the job's */
    int64_t earlier_frames;   /* of the result, that came from the jobs it continues */
    struct budget *budget;
    uint64_t max_memory;
};

/* Fails, saying what to do, unless the result has a value for each atom. */
bool trajectory_check(const struct analysis *analysis, const struct result *result,
                      struct fault *fault);

/* Takes the result, also on failure. It reads the first frame at once, and sets the `memory` that
 * reading takes. */
struct document *trajectory_document(struct result result, const struct replay *replay,
                                     uint64_t *memory, struct fault *fault);
