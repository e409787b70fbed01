/* trajd-mpi on its own, as under mpirun or in a batch script. */
#pragma once

#include "server/cluster/outputs.h"
#include "server/cluster/ranks.h"

struct batch_options {
    const char *job; /* It is a file's name, or - for the standard input. */
    struct output_options output;
    char *state_dir, *kernel;
    struct text_list data_roots;
    uint64_t max_memory, max_output;
    double checkpoint_seconds, hang_seconds;
    bool attended, help, version;
};

/* The first rank calls it, and the others call mpi_job_run. It sets `idle` to what that returns. */
bool batch_run(struct ranks *ranks, const struct batch_options *options, bool *idle);
