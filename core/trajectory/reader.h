/* Turns a source into batches of frames that are ready to analyse: sliced, checked, in order of id,
 * selected, and with their cell prepared. One batch is decoded in parallel while a side task scans
 * the next. Memory does not depend on the number of frames. A live source is read by the leader
 * alone, and a batch ends early rather than wait for more of it. */
#pragma once

#include "core/base/team.h"
#include "core/trajectory/scanner.h"
#include "core/trajectory/selection.h"

enum { AXES_FROM_FILE = -1 };

enum lost_rule { LOST_REFUSE, LOST_DROP };

struct read_options {
    const struct format *format;   /* NULL to detect it */
    const struct source *topology; /* gives the types; may be NULL */
    const struct source *cells;    /* gives each step's cell; may be NULL */
    struct slice slice;
    enum overlap_rule overlap;
    enum lost_rule lost; /* The reader leaves this to its caller; see survivors.h. */
    struct selection selection;
    struct number_list cell; /* replaces the file's; as cell_from_numbers takes it */
    int periodic;            /* a set of axes, or AXES_FROM_FILE */
    bool prefer_unwrapped;   /* where the file has both kinds of positions */
    /* What the user gave for `format`, `topology` and `cells`, or NULL. The reader does not use
     * them. */
    const char *format_name, *topology_name, *cells_name;
};

struct batch {
    const struct frame *frames; /* valid until the next call */
    size_t count;               /* 0 at the end; how frames fall into batches must not matter */
    double fraction;            /* of the source that is read with this batch; -1 if unknown */
    int64_t frames_total;       /* -1 if unknown */
};

struct reader_context {
    struct team *team;
    struct type_table *types;
    struct warnings *warnings;
    uint64_t max_memory;
};

struct reader;

/* Borrows all its arguments. Every call is made by the team's leader. */
struct reader *reader_open(const struct source *source, const struct read_options *options,
                           const struct reader_context *context, struct fault *fault);
void reader_close(struct reader *reader);

/* Gives the next batch. The first has exactly one frame, and a source with no frame to use is an
 * error. */
bool reader_next(struct reader *reader, struct batch *batch, struct fault *fault);

/* Skips the frames before the index `first`, unless they have been read already, and does not read
 * ahead from the index `end` on. */
void reader_confine(struct reader *reader, int64_t first, int64_t end);

/* These are valid once the first batch has been read. */
const struct format *reader_format(const struct reader *reader);
uint64_t reader_memory(const struct reader *reader); /* peak bytes, with frames like the first */
/* Estimates the time on one core for each frame that is used. */
double reader_seconds_per_frame(const struct reader *reader);

/* Returns the number of frames in the slice, or -1 for a live source. It is exact if the format
 * tells it, and otherwise estimated from the sizes so far. */
int64_t reader_expected_frames(const struct reader *reader);
