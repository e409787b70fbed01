/* The opened files of a request's parameters that name one, such as `topology`. */
#pragma once

#include "api/sources/files.h"
#include "core/parameters/files.h"

/* The caller sets `list`, and opens `files[k]` for its item k. One that is all zeros can be closed.
 */
struct side_files {
    struct parameter_files list;
    struct files files[MAX_PARAMETER_FILES];
};

/* Returns the list with its sources, which point into `side`. */
struct parameter_files side_files_sources(const struct side_files *side);

/* Returns a checksum, as files_digest does, of the files that must not change during a job. */
uint32_t side_files_digest(const struct side_files *side);

void side_files_close(struct side_files *side);
