/* The scanner is the serial half of reading. It walks a source's files, and cuts the frames that
 * the slice asks for into records without parsing them. */
#pragma once

#include "core/trajectory/overlap.h"
#include "core/trajectory/pieces.h"

#include <stdatomic.h>

/* Frames, as a Python slice. */
struct slice {
    int64_t start, stop, step; /* a negative stop is the end */
};

struct scanned_frame {
    struct record record; /* `bytes` is set once the batch is complete */
    size_t offset, size, part;
    int64_t index;
    bool first_in_part;
    bool is_sample; /* It is frame 0, which the slice leaves out but whose cell is to be judged. */
};

/* How often the scanner has passed over something that the user is told of, and where first. */
struct omission {
    int64_t count;
    size_t part;
    int64_t line, next_index;
};

struct omissions {
    struct omission without_positions, broken_off, overlapping, empty_files;
};

/* A batch holds whole frames, and may end with a truncated frame or a fault. The fault is reported
 * only after the frames are decoded, since its cause often lies in the frame before. */
struct scanned_batch {
    struct buffer bytes;
    size_t count;
    bool last;
    struct fault fault;
    const struct format *format;
    double fraction;      /* of the source that is read by the end of this batch; -1 if unknown */
    int64_t frames_total; /* in the slice; -1 if unknown */
    int64_t frames_expected;      /* the same, else an estimate from sizes; -1 for a live source */
    struct omissions omissions;   /* so far */
    struct scanned_frame *frames; /* with room for the limits' `max_frames` */
};

struct scanner {
    const struct source *source;
    const struct format *forced_format; /* NULL to detect it */
    struct slice slice;
    uint64_t max_memory;
    enum overlap_rule overlap_rule;
    bool wants_sample; /* Frame 0 is given even if the slice leaves it out. */
    /* Frames before the index `skip_to` are skipped, and a batch ends before the index
     * `pause_at`. */
    int64_t skip_to, pause_at;

    const struct format *format;
    struct input input;
    struct scan scan;
    struct pieces pieces;
    struct overlap overlap;
    size_t part;
    int64_t part_bytes; /* as stored; -1 if unknown */
    double bytes_before_part;
    int64_t frames_before_part, next_index;
    struct omissions omissions;

    /* These describe the last file that gave a frame. */
    uint64_t memory;
    double seconds_per_byte; /* for its compression and encoding */
};

struct batch_limits {
    size_t min_frames, max_frames;
    size_t enough_bytes; /* ends a batch that has `min_frames` */
};

/* Fills the batch, which may be short or even empty without being the last. It ends early after
 * many bytes have been skipped, or if it has a frame and a live source would make it wait for the
 * next. */
void scanner_fill(struct scanner *scanner, struct scanned_batch *batch,
                  const struct batch_limits *limits);
void scanner_close(struct scanner *scanner);

/* Returns the file to name in a message, or NULL if the source has only one. */
const char *scanner_part_name(const struct scanner *scanner, size_t part);

/* Counts a source's whole frames without decoding them, whatever the slice. It stops after about
 * `most_bytes` of expanded data or at damage, estimates the rest from sizes, and then clears
 * `is_exact`. It also stops once `aborted` is set. The source must not be live. */
int64_t scanner_count_frames(const struct source *source, const struct format *format,
                             enum overlap_rule overlap_rule, uint64_t max_memory, double most_bytes,
                             const atomic_bool *aborted, bool *is_exact);
