/* Runs a job inside the test's process, from its parameters to its JSON. */
#pragma once

#include "core/kernels/instructions.h"
#include "tests/support/json.h"

struct listed_analysis {
    const char *name, *query;
};

/* Zero is one thread, the plain kernels and 1 GiB. */
struct trial {
    int threads;
    enum instruction_set instructions;
    uint64_t max_memory, max_output;
    /* After every step, ask for the value and a partial result, save, and go on from the file. */
    bool interrupted;
    const char *keep_as;       /* a name for the final accumulators */
    const char *continue_from; /* such a name */
    const char *merge[4];      /* such names, in order; then `path` is not read */
    /* These run in the same pass, and each result is then under its analysis's name. */
    struct listed_analysis beside[3];
    size_t *opened; /* It counts how often `path` is opened. */
};

/* The query is as in a URL, without escapes: "path=a.xyz&per_atom=true". `path` and `topology` are
 * plain file names. Returns the result, or the problem object. The test's end frees it. */
__attribute__((format(printf, 3, 4))) json_t *analyse(const char *name, struct trial trial,
                                                      const char *query, ...);
