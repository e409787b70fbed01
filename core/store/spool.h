/* Rows of numbers in a file of the job's folder, for results that grow with the frames. */
#pragma once

#include "core/store/archive.h"

/* Set the first three fields, then open or load it. Zero can be closed. */
struct spool {
    const char *name;   /* short; a literal */
    const char *layout; /* letters of enum element; a literal */
    size_t repeat;      /* a row is the layout this many times, with no padding */
    uint64_t rows;      /* that are reported and saved; lower it to take rows back */
    uint64_t max_bytes;
    int fd;
    bool is_open;
    const char *prefix; /* It goes before the name of the file, and may be NULL. */
};

static inline size_t spool_row_size(const struct spool *spool) {
    return layout_size(spool->layout) * spool->repeat;
}

struct spool_file {
    char name[MAX_SECTION_NAME + 1];
};
struct spool_file spool_file_name(const struct spool *spool);

/* In place of a folder, for a process whose result is not wanted: rows are counted but not kept,
 * and read as zeros. */
enum { DISCARDING_FOLDER = -2 };

/* Opens an empty spool. Growing past `max_bytes` fails, and blames the output limit. */
bool spool_open(struct spool *spool, int folder, uint64_t max_bytes, struct fault *fault);
void spool_close(struct spool *spool);

/* Makes an open spool an empty one in `folder`. */
bool spool_restart(struct spool *spool, int folder, struct fault *fault);

/* Unbuffered: write many rows at once. */
bool spool_append(struct spool *spool, const void *rows, size_t count, struct fault *fault);

/* At any byte, from any thread. These leave `rows` alone. */
bool spool_write_at(const struct spool *spool, const void *bytes, size_t count, uint64_t offset,
                    struct fault *fault);
bool spool_read_at(const struct spool *spool, void *bytes, size_t count, uint64_t offset,
                   struct fault *fault);

/* Appends all rows of a spool with the same layout. */
bool spool_append_spool(struct spool *spool, const struct spool *other, struct fault *fault);

/* Syncs the rows, and records how many there are. */
bool spool_save(const struct spool *spool, struct archive *archive, struct fault *fault);

/* Opens it in `folder` with the rows that were saved. They are copied if `saved_folder` is another
 * descriptor. */
bool spool_load(struct spool *spool, struct archive *archive, int saved_folder, int folder,
                uint64_t max_bytes, struct fault *fault);
