/* A trajectory format has two halves. `scan` runs on one thread and only finds where frames end,
 * copying each one's bytes into a record. `decode` turns a record into a frame, on any thread and
 * in any order, so a record must hold all that decoding needs. */
#pragma once

#include "core/base/warnings.h"
#include "core/formats/lengths.h"
#include "core/io/input.h"
#include "core/trajectory/frame.h"

#include <stdlib.h>

/* The state of scanning one open file. */
struct scan {
    struct input *input;
    uint64_t max_memory;
    int64_t frames;     /* whole frames in the file, where `open` can tell; else -1 */
    uint64_t memory;    /* bytes that the format holds besides `kept`, if they are many */
    void *state;        /* `state_size` zeroed bytes for the format's use */
    struct buffer kept; /* for what later frames need from earlier ones */
    size_t carried;     /* the only field that is handed on to the source's next file */
};

/* A decoder may load this many bytes before the start of a record. */
enum { RECORD_MARGIN = 32 };

struct record {
    struct span bytes; /* what `scan` appended: aligned for any type, with BUFFER_SLACK after it */
    size_t atoms;      /* as many as the bytes hold, whatever a header claims */
    int64_t line;      /* of the first line in the bytes; 0 in binary formats */
    size_t pieces;     /* the files that it is joined from (pieces.h), or 0 for one */
    bool truncated;
    bool end_is_unsure; /* the file stops in a number that may or may not be whole */
};

enum scan_result {
    SCAN_FRAME,
    SCAN_FILLER,       /* something between frames was passed over */
    SCAN_NO_POSITIONS, /* a frame with no positions was passed over */
    SCAN_BROKEN_OFF,   /* a frame was cut short and passed over, and another follows it */
    SCAN_END,
    /* The file ends inside the frame. If the record has atoms it is still decoded, so that damage
     * is not taken for a killed run. */
    SCAN_TRUNCATED,
    SCAN_FAILED
};

#define SCAN_MALFORMED(fault, line, ...)                                                           \
    (fault_set(fault, FAULT_MALFORMED_TRAJECTORY, NULL, line, __VA_ARGS__), SCAN_FAILED)

struct decode_options {
    struct type_table *types;
    /* Frames are decoded in any order, so a warning's message must not depend on the frame. */
    struct warnings *warnings;
    bool prefer_unwrapped;
};

struct format {
    const char *name;
    const char *aliases; /* other names and file endings, separated by spaces */
    bool is_text;
    bool has_no_open_axes; /* it has no way to mark an axis as open, whatever the simulation had */
    size_t state_size;
    double frame_seconds, byte_seconds; /* to read a frame, and each byte of it, on one core */

    /* Returns whether a file with this head is surely in this format. It is asked again as more
     * arrives, and must be true by the end of the first frame. Text comes in whole lines. */
    bool (*probe)(struct span head);
    /* This optional guess is for a file that no probe and no name claims, so that the error can say
     * what is wrong with it. */
    bool (*resembles)(struct span head);
    bool (*open)(struct scan *scan, struct fault *fault); /* optional */
    /* Appends the next frame to `bytes`, and sets the record's atoms and line. The bytes of a frame
     * that is not `wanted` may be left out. It must not look past the frame's end, and may change
     * its state only after its last read, because a call that runs out of live data is made
     * again. */
    enum scan_result (*scan)(struct scan *scan, bool wanted, struct buffer *bytes,
                             struct record *record, struct fault *fault);
    /* The frame comes empty, with room for the record's atoms. */
    bool (*decode)(const struct record *record, const struct decode_options *options,
                   struct frame *frame, struct fault *fault);
    /* This optional short cut gives the timestep that `decode` would. It returns false if it finds
     * none, and the whole record is then decoded. */
    bool (*timestep)(const struct record *record, int64_t *timestep);
    void (*close)(struct scan *scan); /* optional; also called after a failed `open` */
};

/* Frees what a scan holds, but not its input. The format may be NULL if the scan has no state. */
static inline void scan_close(const struct format *format, struct scan *scan) {
    if (scan->state && format->close) {
        format->close(scan);
    }
    free(scan->state);
    buffer_free(&scan->kept);
}

/* Returns the formats in the order in which they are tried, and NULL past the last. */
const struct format *format_at(size_t index);

/* Finds a format by its name or an alias, in any case. Returns NULL if there is none. */
const struct format *format_named(const char *name);

/* Lists the formats' names for a message, as in "a, b, c". */
struct format_names {
    char text[200];
};
struct format_names format_list_names(void);

/* Finds the format that the `format` parameter names. A NULL name gives a NULL format. */
bool format_choose(const char *name, const struct format **format, struct fault *fault);

/* Says that a binary file's frame was cut short and followed by a new one. */
void warn_of_lost_frame(struct warnings *warnings);

/* Refuses a count over MAX_ATOMS. */
bool check_atom_count(uint64_t atoms, int64_t line, struct fault *fault);

/* Builds a cell from lengths and angles in degrees, as files give them. A length of 0 is an open
 * axis, whatever its angles. */
bool read_cell_parameters(const double lengths[3], const double angles[3], int64_t line,
                          struct cell *cell, struct fault *fault);
