/* A spool is a file of rows of numbers in the job's folder. It holds a result that grows with the
 * number of frames. */
#pragma once

#include "core/store/archive.h"

/* Set the first three fields, then open or load the spool. It is safe to close a zeroed struct. */
struct spool {
    const char *name;   /* a short string literal */
    const char *layout; /* a string literal of the letters of enum element */
    size_t repeat;      /* a row is the layout this many times, with no padding */
    /* This many rows are reported and saved. Lower it to discard the last rows. */
    uint64_t rows;
    uint64_t max_bytes;
    int fd;
    bool is_open, is_unnamed;
    const char *prefix; /* It goes before the name of the file, and may be NULL. */
};

static inline size_t spool_row_size(const struct spool *spool) {
    return layout_size(spool->layout) * spool->repeat;
}

struct spool_file {
    char name[MAX_SECTION_NAME + 1];
};
struct spool_file spool_file_name(const struct spool *spool);

/* Pass this as the folder in a process whose result is not wanted. Rows are then counted but not
 * kept, and read as zeros. */
enum { DISCARDING_FOLDER = -2 };

/* With this as the folder, the rows go into a file with no name, which cannot be saved. */
enum { UNNAMED_FOLDER = -3 };

/* Opens an empty spool. Growing past `max_bytes` fails, and blames the output limit. */
bool spool_open(struct spool *spool, int folder, uint64_t max_bytes, struct fault *fault);
void spool_close(struct spool *spool);

/* Empties an open spool, and moves it to `folder`. */
bool spool_restart(struct spool *spool, int folder, struct fault *fault);

/* There is no buffer, so append many rows at once. */
bool spool_append(struct spool *spool, const void *rows, size_t count, struct fault *fault);

/* These work at any byte offset and from any thread. They do not change `rows`. */
bool spool_write_at(const struct spool *spool, const void *bytes, size_t count, uint64_t offset,
                    struct fault *fault);
bool spool_read_at(const struct spool *spool, void *bytes, size_t count, uint64_t offset,
                   struct fault *fault);

/* Appends all rows of a spool with the same layout. */
bool spool_append_spool(struct spool *spool, const struct spool *other, struct fault *fault);

/* Syncs the rows, and records how many there are. */
bool spool_save(const struct spool *spool, struct archive *archive, struct fault *fault);

/* Opens the spool in `folder` with the rows that were saved. The rows are copied if `saved_folder`
 * is a different descriptor. */
bool spool_load(struct spool *spool, struct archive *archive, int saved_folder, int folder,
                uint64_t max_bytes, struct fault *fault);
