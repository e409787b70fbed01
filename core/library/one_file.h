/* A source that is one regular file, by any path that the process may read. */
#pragma once

#include "core/io/stream.h"

struct one_file {
    struct source source;
    const char *path; /* borrowed */
};

struct one_file one_file_at(const char *path);
