/* The memory, disk and threads that a job without a daemon may use. */
#pragma once

#include "api/request.h"

struct local_limits {
    uint64_t max_memory, max_output;
    int cores;
};

/* Reads the two sizes, such as 4G. One that is NULL gets the daemon's default. `memory_name` and
 * `output_name` are the caller's names for them. */
struct limit_texts {
    const char *max_memory, *max_output;
    const char *memory_name, *output_name;
};
bool local_limits_read(struct local_limits *limits, struct limit_texts texts, struct fault *fault);

/* Returns the threads for a job on a source of so many bytes, which is 0 if that is unknown. */
int local_threads(const struct local_limits *limits, const struct request *request, uint64_t bytes);
