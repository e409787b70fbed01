/* The accumulator file holds named arrays of numbers, with a version and a checksum. Its layout is
 * in docs/accumulators.md.
 *
 * An archive keeps its first error. After that, puts do nothing and gets give zeros, so a caller
 * can make all its calls and then call archive_check once. */
#pragma once

#include "core/base/fault.h"
#include "core/store/element.h"

enum { ARCHIVE_VERSION = 1, MAX_SECTION_NAME = 47 };

struct archive;

/* Pass this as the descriptor in a process whose accumulators are written by another process. */
enum { NO_ARCHIVE_FILE = -2 };

/* Both borrow the descriptor. Opening checks the version and the checksum. */
struct archive *archive_create(int fd, struct fault *fault);
struct archive *archive_open(int fd, struct fault *fault);
void archive_free(struct archive *archive);

/* Returns false, with the first error, once any call has failed. */
bool archive_check(const struct archive *archive, struct fault *fault);

/* From now on this text, which is borrowed, goes before the name of every section. */
void archive_set_prefix(struct archive *archive, const char *prefix);

void archive_put(struct archive *archive, const char *name, enum element element,
                 const void *values, size_t count);
void archive_put_integer(struct archive *archive, const char *name, int64_t value);
void archive_put_number(struct archive *archive, const char *name, double value);

/* These write a section of doubles in pieces, whose lengths must add up to `count`. */
void archive_begin_doubles(struct archive *archive, const char *name, size_t count);
void archive_add_doubles(struct archive *archive, const void *values, size_t count);

/* Writes the checksum. The caller syncs the file. */
bool archive_finish(struct archive *archive, struct fault *fault);
uint64_t archive_bytes_written(const struct archive *archive);

/* Returns the number of values in a section, or 0 if there is no such section. */
size_t archive_count(const struct archive *archive, const char *name);

/* Returns where a section's values begin in the file, or 0 if there is no such section. */
uint64_t archive_offset(const struct archive *archive, const char *name);

/* Reads a whole section. It is an error if the section is missing, or has another element or
 * count. */
void archive_get(struct archive *archive, const char *name, enum element element, void *values,
                 size_t count);

/* Reads `count` values from `first` on, of a section that must have `total` values. */
void archive_get_part(struct archive *archive, const char *name, enum element element, size_t total,
                      size_t first, void *values, size_t count);

/* Puts a section into an archive that is being written, or gets it from one that is being read. */
void archive_transfer(struct archive *archive, const char *name, enum element element, void *values,
                      size_t count);

/* It is an error if the value is outside min to max. */
int64_t archive_get_integer(struct archive *archive, const char *name, int64_t min, int64_t max);
double archive_get_number(struct archive *archive, const char *name);
