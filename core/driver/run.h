/* One analysis over one source, a step at a time: open, start, step until finished, report. Between
 * steps the caller may ask for the value or a partial report, or save. Every call is made by the
 * team's leader. */
#pragma once

#include "core/driver/driver.h"

/* Accumulators that run_save wrote, and the folder that their run had. */
struct stored {
    int fd, folder;
};

enum run_origin {
    RUN_FRESH,
    RUN_RESUME,   /* this run's own accumulators, and the rest of its source */
    RUN_CONTINUE, /* another run's accumulators, and all of the source */
    RUN_MERGE     /* other runs' accumulators, and no source */
};

/* What each of several processes takes: some of the frames, or some of every frame's pairs. */
enum split { SPLIT_AUTO, SPLIT_FRAMES, SPLIT_PAIRS };

/* What it points to outlives the run. */
struct run_setup {
    struct analysis_list analyses;
    const struct source *source; /* NULL to merge */
    struct read_options read;
    enum run_origin origin;
    const struct stored *stored;
    size_t stored_count;
    struct team *team;
    enum instruction_set instructions;
    struct warnings *warnings;
    int folder; /* -1 for a run that is never started */
    uint64_t max_memory, max_output;
    struct peers *peers; /* NULL for one process; only their count matters until the start */
    enum split split;
};

/* What the run will take, as far as its first frame tells. */
struct estimate {
    char format[32];
    size_t atoms;
    int64_t frames; /* from the sizes where the format has no count; -1 for a live source */
    uint64_t memory;
    int64_t passes;
    double seconds;      /* with the team's threads; NaN if unknown */
    double read_seconds; /* of one core, for a frame */

    /* With peers, the memory is that of each. */
    size_t peers;
    enum split split;
    int64_t frames_together;             /* at least 1 */
    double frame_seconds, merge_seconds; /* of one core; the latter for a round of parts */
};

struct progress {
    double fraction;                   /* of all passes; NaN if unknown */
    int64_t frames_done, frames_total; /* of the source, in this pass; the total is -1 if unknown */
    int64_t pass;                      /* from 0 */
    bool finished;
};

struct run;

/* Reads the first frame and plans, but allocates no accumulators. */
struct run *run_open(const struct run_setup *setup, struct fault *fault);
void run_close(struct run *run);

const struct estimate *run_estimate(const struct run *run);
const struct progress *run_progress(const struct run *run);

bool run_start(struct run *run, struct fault *fault);

/* Takes about half a second at most, unless a live source waits or one frame takes longer. */
bool run_step(struct run *run, struct fault *fault);

/* The same, with at most `most` frames. */
bool run_step_within(struct run *run, size_t most, struct fault *fault);

/* Whether the calls below may be made. A failed step leaves them so only if reading failed. They
 * may also be made from within a live source's `read`. */
bool run_has_accumulators(const struct run *run);

double run_value(struct run *run);
bool run_report(struct run *run, struct report *report, struct fault *fault);

/* `about` is text for those who download the file. The caller syncs it. */
bool run_save(struct run *run, int fd, const char *about, struct fault *fault);
