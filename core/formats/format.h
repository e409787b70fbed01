/* A trajectory format, in two halves. `scan` runs on one thread and only finds where frames end,
 * copying each one's bytes into a record. `decode` turns a record into a frame, on any thread and
 * in any order, so a record holds all that it needs. */
#pragma once

#include "core/base/warnings.h"
#include "core/io/input.h"
#include "core/trajectory/frame.h"

/* One open file. */
struct scan {
    struct input *input;
    struct warnings *warnings;
    int64_t frames; /* whole frames in the file, where `open` can tell; else -1 */
    void *state;    /* the format's own: `state_size` bytes, zeroed */
};

struct record {
    struct span bytes; /* what `scan` appended: aligned for any type, with BUFFER_SLACK after it */
    size_t atoms;      /* that the bytes really hold, not that a header claims */
    int64_t line;      /* of the first byte; 0 in binary formats */
    bool truncated;
};

enum scan_result {
    SCAN_FRAME,
    SCAN_END,
    /* The file ends inside the frame. If the record has atoms it is still decoded, so that damage
     * is not taken for a killed run. */
    SCAN_TRUNCATED,
    SCAN_FAILED
};

#define SCAN_MALFORMED(fault, line, ...)                                                           \
    (fault_set(fault, FAULT_MALFORMED_TRAJECTORY, NULL, line, __VA_ARGS__), SCAN_FAILED)

/* GROMACS lengths are converted; all others stay the file's own. */
enum { ANGSTROMS_PER_NM = 10 };

/* Refuses a count over MAX_ATOMS. */
bool check_atom_count(uint64_t atoms, int64_t line, struct fault *fault);

struct decode_options {
    struct type_table *types;
    bool prefer_unwrapped;
};

/* How much of a file's start `probe` sees. */
enum { PROBE_BYTES = 64 << 10 };

struct format {
    const char *name;
    const char *aliases; /* other names and file endings, apart by spaces */
    size_t state_size;
    bool (*probe)(struct span head);
    bool (*open)(struct scan *scan, struct fault *fault); /* optional */
    /* Appends the next frame to `bytes`, and sets the record's atoms and line. The bytes of a frame
     * that is not `wanted` may be left out. */
    enum scan_result (*scan)(struct scan *scan, bool wanted, struct buffer *bytes,
                             struct record *record, struct fault *fault);
    /* The frame comes empty, with room for the record's atoms. */
    bool (*decode)(const struct record *record, const struct decode_options *options,
                   struct frame *frame, struct fault *fault);
    void (*close)(struct scan *scan); /* optional; also called after a failed `open` */
};

/* In the order in which they are tried; NULL past the last. */
const struct format *format_at(size_t index);

/* By name or alias, in any case; NULL if there is none. */
const struct format *format_named(const char *name);

/* The format of a file that was just opened: `forced` if given, else by content, else by name. */
const struct format *format_choose(struct input *input, const struct format *forced,
                                   const char *file_name, struct fault *fault);

/* The names, as "a, b, c", for a message. */
struct format_names {
    char text[200];
};
struct format_names format_list_names(void);
