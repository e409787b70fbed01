/* A run takes a list of analyses over one source, a step at a time: it is opened, started, stepped
 * until it has finished, and reported. Between steps the caller may ask for the value or a partial
 * report, or save. Every call is made by the team's leader. */
#pragma once

#include "core/driver/driver.h"

/* These are a file that run_save wrote, and the folder that its run had. */
struct stored {
    int fd, folder;
};

enum run_origin {
    RUN_FRESH,
    RUN_RESUME,   /* It loads its own accumulators, and reads the rest of its source. */
    RUN_CONTINUE, /* It loads another run's accumulators, and reads all of the source. */
    RUN_MERGE     /* It loads other runs' accumulators, and has no source. */
};

/* Each of several processes takes some of the frames, or some of every frame's pairs. */
enum split { SPLIT_AUTO, SPLIT_FRAMES, SPLIT_PAIRS };

/* What it points to outlives the run. */
struct run_setup {
    struct analysis_list analyses;
    const struct source *source; /* It is NULL for a merge. */
    struct read_options read;
    struct parameter_files files; /* with their sources */
    enum run_origin origin;
    const struct stored *stored;
    size_t stored_count;
    struct team *team;
    enum instruction_set instructions;
    struct warnings *warnings;
    int folder; /* It is -1 for a run that is never started. */
    uint64_t max_memory, max_output;
    struct peers *peers; /* It is NULL for one process. Only their count matters until the start. */
    enum split split;
};

/* It says what the run will take, as far as its first frame tells. */
struct estimate {
    char format[32];
    size_t atoms;
    int64_t frames; /* It may be guessed from the sizes, and is -1 for a live source. */
    uint64_t memory;
    int64_t passes;
    double seconds; /* It is for the team's threads, and NaN if unknown. */
    /* The bytes that a fresh run adds to its spools, and whether they may be far off. */
    double disk;
    bool disk_is_rough;
    uint64_t saved_bytes; /* The accumulators grow to about this. It is 0 where they are small. */
    double read_seconds;  /* One core takes so long to read a frame. */

    /* With peers, the memory is that of each. */
    size_t peers;
    enum split split;
    int64_t frames_together; /* Parts are cut at multiples of this. */
    /* One core takes so long for a frame, and to merge a round of parts. */
    double frame_seconds, merge_seconds;
};

struct progress {
    double fraction;                   /* It covers all passes, and is NaN if unknown. */
    int64_t frames_done, frames_total; /* They count this pass. The total is -1 if unknown. */
    int64_t pass;                      /* It counts from 0. */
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

/* Does the same with at most `most` frames. */
bool run_step_within(struct run *run, size_t most, struct fault *fault);

/* Tells whether the calls below may be made. After a failed step they may only if it was reading
 * that failed. They may also be made from within a live source's `read`. */
bool run_has_accumulators(const struct run *run);

double run_value(struct run *run);
bool run_report(struct run *run, struct report *report, struct fault *fault);

/* Reports how the frames were read: their periodic axes and their format. run_report does that. */
void report_reading(struct report *report, int periodic, const char *format);

/* `about` is text for those who download the file. The caller syncs the file. */
bool run_save(struct run *run, int fd, const char *about, struct fault *fault);

/* Finds how many bytes run_save would write now. */
bool run_measure_saved(struct run *run, uint64_t *bytes, struct fault *fault);
