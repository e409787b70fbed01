/* Reads a whole trajectory inside a test, and checks what came of it. All that these calls return
 * lasts until the test ends. */
#pragma once

#include "core/base/common.h"
#include "core/trajectory/reader.h"
#include "tests/support/suite.h"

#define DATA_FOLDER SOURCE_ROOT "/tests/data/"

/* Zero reads every frame on one thread. */
struct how {
    int threads;
    struct slice slice;
    bool unwrap;
    const char *format, *name;
    struct span topology;
    struct selection selection;
    uint64_t max_memory;
    /* Makes the source live; as in memory_source.h, with the frames delivered so far. */
    size_t (*wait)(size_t arrived, size_t frames);
};

struct reading {
    struct frame *frames;
    size_t count, batches;
    struct type_table *types;
    struct warnings warnings;
    struct fault fault; /* FAULT_NONE if it reached the end */
    const char *format;
    int64_t expected_frames; /* as the first batch told */
    double first_fraction, last_fraction;
    uint64_t memory;
};

struct reading *read_source(const struct source *source, struct how how);
struct reading *read_parts(const struct span *parts, size_t count, struct how how);
struct reading *read_bytes(struct span bytes, struct how how);
struct reading *read_text(const char *text);

/* Frees it early, in a test that makes thousands. */
void reading_free(struct reading *reading);

/* A file of tests/data. */
struct span sample(const char *name);
struct span joined(struct span first, struct span second);
/* With every `from` replaced, of which there must be one. */
struct span replaced(struct span text, const char *from, const char *to);
/* What a shell command writes when it reads the bytes. */
struct span filtered(struct span bytes, const char *command);

bool has_warning(const struct reading *reading, const char *code);
const char *type_of(const struct reading *reading, size_t frame, size_t atom);

void assert_whole(const struct reading *reading, size_t frames);
void assert_fault(const struct reading *reading, enum fault_code code, int64_t frame, int64_t line,
                  const char *part_of_detail);
void assert_position(const struct frame *frame, size_t atom, double x, double y, double z);
void assert_cell(const struct frame *frame, const double vectors[9], int periodic);

/* To the bit: `reading` holds the frames start, start + step, ... of `whole`, as far as it goes. */
void assert_frames_of(const struct reading *reading, const struct reading *whole, size_t start,
                      size_t step);
/* It reached the end, with all of them. */
void assert_same(const struct reading *reading, const struct reading *whole);
