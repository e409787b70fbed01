/* An analysis is a declaration: a table of parameters, a table of outputs, what it needs, and its
 * method. The driver (driver.h) runs it, and gives it progress, partial results, checkpoints,
 * continue_from, merge and ranks.
 *
 * Most analyses have a frame method (frame_method.h), which is a function of one frame. One that
 * compares frames with each other keeps a state of its own, and has a state method.
 *
 * Results must have the same bits however the frames fall into batches, for any number of threads,
 * and whether or not the job was reported, saved and loaded on the way. */
#pragma once

#include "core/base/peers.h"
#include "core/driver/boundary.h"
#include "core/driver/output.h"
#include "core/driver/species.h"
#include "core/driver/views.h"
#include "core/driver/windows.h"
#include "core/kernels/instructions.h"
#include "core/parameters/files.h"
#include "core/trajectory/reader.h"

/* What an analysis asks of the driver, given its options. Zeros ask for nothing. */
struct needs {
    /* Every frame must have the atoms of the first. The text says why, to end a message. */
    const char *same_atoms;
    bool species; /* The driver numbers the names of the types. */
    /* The driver gives a state method positions that can be compared between frames. This needs
     * `same_atoms`. */
    bool tracks;
    struct boundary_request boundary;
    /* A frame method's series keep the last frame of each window, and list `series_frames`. */
    struct windows windows;

    const char *frames_in_order; /* Says why parts cannot be merged. */
    const char *whole_frames;    /* Says why ranks cannot share the work of one frame. */
    bool shares_each_frame;      /* Threads and ranks share every frame, however small it is. */
};

/* What a job gives all of its analyses. It and what it points to outlive them. */
struct analysis_context {
    struct team *team;
    enum instruction_set instructions;
    struct type_table *types;
    struct warnings *warnings;
    int folder;              /* Spools go here. It is -1 while the job is only planned. */
    uint64_t max_memory;     /* What is left of the memory limit after reading. */
    uint64_t memory_setting; /* The whole memory limit, to quote in messages. */
    uint64_t max_output;     /* The limit of each spool. */
    bool can_reread;         /* The source allows several passes. */
    struct peers *peers;     /* The processes that share each frame's work, or NULL. */
    const struct read_options *read;
    /* It is NULL for frames from memory, and holds only in `plan`, `create` and `load`. */
    const struct source *source;
    struct parameter_files files; /* Read them through context_file. */

    /* The driver fills in the rest for each analysis. */
    const struct analysis *analysis;
    void *options; /* The driver's own copy, in which `plan` fills in defaults. */
    struct needs needs;
    const char *prefix; /* It goes before the names of spools, to keep analyses apart. */
    const struct atom_list *atom_list; /* It is empty without `same_atoms`, and while planning. */
    const struct species *species;
    const struct boundary_rule *boundary; /* It holds only with `tracks`. */
    struct searcher *searchers;           /* Each worker has one; see frame_search.h. */
};

/* Returns the file that a parameter with `names_file` names, or NULL if it was not given. Each time
 * that it is opened, it is as long as it has grown by then. */
static inline const struct source *context_file(const struct analysis_context *context,
                                                const char *parameter) {
    return parameter_files_find(&context->files, parameter);
}

/* Opens a spool whose name, layout and repeat are set: empty, or with the rows of `saved`. */
static inline bool spool_begin(struct spool *spool, const struct analysis_context *context,
                               const struct saved *saved, struct fault *fault) {
    spool->prefix = context->prefix;
    return saved ? spool_load(spool, saved->archive, saved->folder, context->folder,
                              context->max_output, fault)
                 : spool_open(spool, context->folder, context->max_output, fault);
}

struct plan {
    uint64_t memory; /* The bytes at the peak, without the reader's. */
    int64_t passes;  /* How often the source is read. */
    /* The time of one core, over all passes and without reading. */
    double seconds_per_frame, seconds_once;
    uint64_t divisible; /* The part of the memory that peers share out. */
    /* The bytes that a frame adds to the spools, and whether they may be far off. A saved run does
     * not keep them. The driver counts a frame method's series. */
    double disk_per_frame;
    bool disk_is_rough;
};

/* Every call is made by the team's leader, and may use the team. After a failed `add` or `merge`,
 * or once the team is aborted, only `destroy` is called. */
struct state_method {
    /* `first` is not added yet. With `tracks`, it holds the positions that `add` will get. */
    void *(*create)(const struct analysis_context *context, const struct frame *first,
                    const struct plan *plan, struct fault *fault);
    /* The options are those that were saved with, except for parameters marked `may_differ`. The
     * frames that follow may come from another file, so their indices may start again. */
    void *(*load)(const struct analysis_context *context, const struct saved *saved,
                  struct fault *fault);
    void (*destroy)(void *state);

    /* Lowers `count`, to no less than 1, so that the next `add` takes about half a second at most.
     * With `tracks`, it returns where the driver shall write those frames' positions (tracker.h).
     */
    double *(*prepare)(void *state, size_t *count);
    bool (*add)(void *state, const struct frame *frames, size_t count, struct fault *fault);
    /* Where the plan has several passes, this says that the same frames now come again. */
    bool (*next_pass)(void *state, struct fault *fault);
    int64_t (*frames)(const void *state);

    /* Returns the headline number over the frames so far, or NaN while there is none. */
    double (*value)(void *state);
    /* Reports `atoms`, `frames` and the outputs. It fails where there is no result, as with too few
     * frames. Unless `final`, more frames may follow. */
    bool (*report)(void *state, bool final, struct report *report, struct fault *fault);

    bool (*save)(void *state, struct archive *archive, struct fault *fault);
    /* Adds the frames of `later`, which follow those of `state`. It may spoil `later`. This and the
     * next may be NULL where `frames_in_order` is always set. */
    bool (*merge)(void *state, void *later, struct fault *fault);
    /* Drops all frames but keeps what the first one settled, and begins the spools again in the
     * context's folder. A rank does this before each part that it takes. */
    bool (*clear)(void *state, struct fault *fault);
};

struct analysis {
    const char *name;
    const char *alias; /* Another spelling of its name, or NULL. */
    const struct parameter *parameters;
    size_t options_size;
    const struct output *outputs;
    const struct views *views;

    /* Refuses options that do not go together, before there is a job. It may be NULL. */
    bool (*check)(const void *options, struct fault *fault);
    struct needs (*needs)(const void *options);
    /* Settles the options whose defaults depend on the first frame, refuses what is impossible for
     * that frame, and says what the job will take. It is quick. `frames` is the number that is
     * expected, or -1. A frame method's accumulators are counted by the driver. */
    bool (*plan)(const struct analysis_context *context, const struct frame *first, int64_t frames,
                 struct plan *plan, struct fault *fault);

    /* An analysis has one of these two. */
    const struct frame_method *frame_method;
    const struct state_method *state_method;
};
