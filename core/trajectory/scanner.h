/* The serial half of reading: walks a source's files, and cuts the frames that the slice asks for
 * into records, without parsing them. */
#pragma once

#include "core/formats/format.h"

/* Frames, as a Python slice. */
struct slice {
    int64_t start, stop, step; /* a negative stop is the end */
};

enum { MAX_BATCH_FRAMES = 2048 };

struct scanned_frame {
    struct record record; /* `bytes` is set once the batch is complete */
    size_t offset, size, part;
    int64_t index;
    const struct format *format;
};

/* Whole frames, then possibly one that its file cuts short, then possibly a fault. The fault waits
 * until they are decoded, since its cause often lies in the frame before. */
struct scanned_batch {
    struct buffer bytes;
    struct scanned_frame frames[MAX_BATCH_FRAMES];
    size_t count;
    bool last;
    struct fault fault;
    double fraction;      /* of the source that is read by the end of this batch */
    int64_t frames_total; /* in the slice; -1 if unknown */
};

struct scanner {
    const struct source *source;
    const struct format *forced_format; /* NULL to detect it */
    struct slice slice;
    struct warnings *warnings;

    const struct format *format; /* of the file that is open, or was last */
    struct input input;
    struct scan scan;
    size_t part;
    uint64_t bytes_before_part;
    int64_t next_index;
};

/* Fills the batch with up to `max_frames`, stopping early once it has `min_frames` and
 * `enough_bytes`. */
void scanner_fill(struct scanner *scanner, struct scanned_batch *batch, size_t min_frames,
                  size_t max_frames, size_t enough_bytes);
void scanner_close(struct scanner *scanner);

/* The file to name in a message, which is NULL where the source has only one. */
const char *scanner_part_name(const struct scanner *scanner, size_t part);
