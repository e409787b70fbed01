/* An analysis: accumulators that take frames and give a report. Progress, partial results, cancel,
 * checkpoints, continue_from and merge are all built once on these calls, in run.h.
 *
 * Every call is made by the team's leader and may use the team. Results must have the same bits
 * however the frames fall into batches, for any number of threads, and whether or not `value`,
 * `report`, `save` and `load` come in between. After a failed `add` or `merge`, or once the team is
 * aborted, only `destroy` is called. */
#pragma once

#include "core/base/peers.h"
#include "core/driver/output.h"
#include "core/driver/report.h"
#include "core/driver/saved.h"
#include "core/driver/views.h"
#include "core/kernels/instructions.h"
#include "core/parameters/parameter.h"
#include "core/trajectory/reader.h"

/* It and the options outlive the analysis. */
struct analysis_context {
    struct team *team;
    enum instruction_set instructions;
    struct type_table *types;
    struct warnings *warnings;
    int folder;              /* for spools; -1 while only planning */
    uint64_t max_memory;     /* for the analysis alone */
    uint64_t memory_setting; /* the whole memory limit, to quote in messages */
    uint64_t max_output;     /* for each spool */
    bool can_reread;         /* the source allows several passes */
    struct peers *peers;     /* that share the pairs, or NULL */
    bool parts_adjoin;       /* a part that is merged began with `forget` */
    bool parts_guess;        /* and guessed the seam's carry from the frame before its own */
};

struct plan {
    uint64_t memory; /* at the peak, without the reader's */
    int64_t passes;  /* over the source */
    /* Of one core, over all passes, without reading. */
    double seconds_per_frame, seconds_once;
    uint64_t divisible; /* of the memory: the accumulators that peers share out */
};

static inline uint64_t plan_memory_of_each(const struct plan *plan, size_t peers) {
    return plan->memory - plan->divisible + plan->divisible / peers;
}

/* What the options mean for processes that share the job. */
struct split_needs {
    const char *frames_in_order; /* why parts cannot be merged, or NULL */
    int64_t frames_together;     /* parts are cut at multiples of this; 0 for anywhere */
    bool prefers_pairs;
};

/* Where the frames so far end. */
struct seam {
    int64_t frames_to_cut; /* that must be added before a part may follow */
    /* Whole numbers that depend on all earlier frames. A part counts them from 0, so those of the
     * parts before it must be added once it has followed its first frame. */
    double *carry;
    size_t carried;
};

struct analysis {
    const char *name;
    const char *alias; /* Another spelling of its name, or NULL. */
    const struct parameter *parameters;
    size_t options_size;
    const struct output *outputs;
    const struct views *views;

    /* Optional: refuses options that do not go together, before there is a job. */
    bool (*check)(const void *options, struct fault *fault);
    /* Optional: whether to read unwrapped positions where a file has both kinds. */
    bool (*wants_unwrapped)(const void *options, const struct read_options *read);

    /* Quick, and allocates little. Refuses what is impossible for this frame, and what can never
     * fit with too_large. `frames` is the number expected, or -1. */
    bool (*plan)(const void *options, const struct frame *first, int64_t frames,
                 const struct analysis_context *context, struct plan *plan, struct fault *fault);
    /* `first` is not added yet. */
    void *(*create)(const void *options, const struct frame *first, const struct plan *plan,
                    const struct analysis_context *context, struct fault *fault);
    void (*destroy)(void *state);

    /* Takes at least one frame, and sets `taken`: fewer than `count` keeps a call to about half a
     * second where frames are costly. The rest are offered again. */
    bool (*add)(void *state, const struct frame *frames, size_t count, size_t *taken,
                struct fault *fault);
    /* Needed where a plan has several passes: the same frames now come again. */
    bool (*next_pass)(void *state, struct fault *fault);

    /* The headline number over all frames added; NaN while there is none. */
    double (*value)(void *state);
    /* Over all frames added: `atoms`, `frames`, the analysis's own fields, and in `parameters` the
     * defaults that it settled. Fails where there is no result, as with too few frames. Unless
     * `final`, more frames may follow. */
    bool (*report)(void *state, bool final, struct report *report, struct fault *fault);

    /* All of the state. Section names must not begin with "run.". */
    bool (*save)(void *state, struct archive *archive, struct fault *fault);
    /* The options are those saved with, except for parameters marked `may_differ`. Frames that
     * follow may come from another file, so their indices may start again. */
    void *(*load)(const void *options, const struct saved *saved,
                  const struct analysis_context *context, struct fault *fault);
    /* Adds the frames of `later`, which came after those of `state` and may be used up. Refuses,
     * with the reason, parts that do not fit together. */
    bool (*merge)(void *state, void *later, struct fault *fault);

    /* The rest is for processes that split the frames, and all but `forget` is optional. */
    struct split_needs (*split_needs)(const void *options);
    /* Drops all frames but keeps what the first one settled, and begins the spools again in the
     * context's folder. */
    bool (*forget)(void *state, struct fault *fault);
    /* As `add`, but the frames only lead up to those that count. The last may come again. */
    bool (*follow)(void *state, const struct frame *frames, size_t count, size_t *taken,
                   struct fault *fault);
    struct seam (*seam)(void *state);
    /* Whether later parts are likely to guess the carry right, and whether one has. */
    bool (*can_guess)(void *state);
    bool (*guessed_right)(void *state, void *later);
};
