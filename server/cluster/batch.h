/* trajd-mpi on its own, as under mpirun or in a batch script. */
#pragma once

#include "core/base/lists.h"
#include "server/cluster/ranks.h"

struct batch_options {
    const char *job; /* a file, or - */
    char *output, *state_dir, *kernel;
    struct text_list data_roots;
    uint64_t max_memory, max_output;
    double checkpoint_seconds;
    bool attended, help, version;
};

/* For the first rank; the others call mpi_job_run. Sets `idle` as that does. */
bool batch_run(struct ranks *ranks, const struct batch_options *options, bool *idle);
