/* The container of a GSD file, as "File layer" in the gsd package's documentation defines it. It
 * holds named chunks, and an index that lists them in order of frame. The index may lie anywhere,
 * and is read a block at a time. */
#pragma once

#include "core/io/whole_file.h"

#define GSD_MAGIC "\xdf\x65\xdf\x65\xdf\x65\xdf\x65"

/* The logged quantities come first, and the chunks with a row for each particle last. */
enum gsd_name {
    GSD_TEMPERATURE,
    GSD_ENERGY,
    GSD_STEP,
    GSD_DIMENSIONS,
    GSD_BOX,
    GSD_ATOMS,
    GSD_TYPE_NAMES,
    GSD_TYPE_IDS,
    GSD_POSITIONS,
    GSD_IMAGES,
    GSD_NAMES
};

/* A chunk is a matrix of numbers. A zeroed struct is a chunk that the frame lacks. */
struct gsd_chunk {
    uint64_t location, rows, columns;
    size_t width; /* of a number */
    bool is_real;
};

struct gsd_file {
    struct whole_file whole;
    uint64_t index_location, entries; /* only the entries in use are counted */
    int64_t frames;
    int32_t ids[GSD_NAMES]; /* -1 for a name that the file lacks */
    struct buffer block;
    uint64_t block_first;
};

/* Close the file even if this fails. */
bool gsd_file_open(struct gsd_file *file, struct input *input, uint64_t max_memory,
                   struct fault *fault);
void gsd_file_close(struct gsd_file *file);

/* Finds the chunks of the frame whose entries begin at `entry`, and moves `entry` past them. */
bool gsd_file_frame(struct gsd_file *file, int64_t frame, uint64_t *entry,
                    struct gsd_chunk chunks[GSD_NAMES], struct fault *fault);

const char *gsd_name_text(enum gsd_name name);

static inline uint64_t gsd_chunk_bytes(const struct gsd_chunk *chunk) {
    return chunk->rows * chunk->columns * chunk->width;
}
