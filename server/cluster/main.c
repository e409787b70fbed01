/* trajd-mpi: runs one job on the ranks that a launcher has started. */
#include "server/cluster/attended.h"
#include "server/cluster/batch.h"
#include "server/cluster/mpi_job.h"
#include "server/flags.h"
#include "server/settings.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>

enum { EXIT_USAGE = 2 };

#define FIELD(member) offsetof(struct batch_options, member)

static const struct flag table[] = {
    {"output", "FILE", FLAG_LIST, FIELD(output.names), NULL,
     "A .json, .csv, .svg, .lammpstrj or .extxyz file. Repeatable. Default: JSON on standard "
     "output."},
    {"table", "NAME", FLAG_TEXT, FIELD(output.choices.table), NULL, "The table for .csv."},
    {"plot", "NAME", FLAG_TEXT, FIELD(output.choices.plot), NULL, "The plot for .svg."},
    {"frames", "WHICH", FLAG_TEXT, FIELD(output.choices.frames), NULL,
     "The frames for .lammpstrj and .extxyz: all, first or last."},
    {"state-dir", "DIR", FLAG_TEXT, FIELD(state_dir), NULL,
     "Keeps a checkpoint, from which the same job goes on."},
    {"checkpoint-seconds", "TIME", FLAG_DURATION, FIELD(checkpoint_seconds), "60",
     "Between two checkpoints; 0 for none."},
    {"hang-seconds", "TIME", FLAG_DURATION, FIELD(hang_seconds), DEFAULT_HANG_SECONDS,
     "A rank that is silent this long fails the job; 0 for never."},
    {"data-root", "DIR", FLAG_LIST, FIELD(data_roots), NULL,
     "Confines the job's paths to this folder. Repeatable."},
    {"max-memory", "SIZE", FLAG_SIZE, FIELD(max_memory), NULL,
     "For each rank. Default: its share of 3/4 of the usable memory."},
    {"max-output", "SIZE", FLAG_SIZE, FIELD(max_output), "16G",
     "The most that one series or pair list may take on disk."},
    {"kernel", "NAME", FLAG_TEXT, FIELD(kernel), "auto", "auto, scalar, avx2 or avx512."},
    {"attended", NULL, FLAG_SWITCH, FIELD(attended), NULL,
     "Takes orders from the daemon, which gives this flag."},
    {"help", NULL, FLAG_SWITCH, FIELD(help), NULL, "Prints this text."},
    {"version", NULL, FLAG_SWITCH, FIELD(version), NULL, "Prints the version."},
    {0}};

static void print_help(void) {
    puts("Usage: mpirun -n RANKS trajd-mpi [OPTION]... JOB.json\n"
         "Runs one job across MPI ranks, and writes its result. The job is the JSON that\n"
         "POST /v1/jobs takes; with -, it is read from standard input.\n\n"
         "Options:");
    flags_print(table);
}

static bool take_part(const struct batch_options *options) {
    /* A launcher that is killed cannot end its ranks. */
    if (options->attended) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
    }
    signal(SIGXFSZ, SIG_IGN);
    struct ranks ranks;
    ranks_open(&ranks, options->hang_seconds, options->attended);
    bool ok = true, idle;
    if (options->attended) {
        idle = attended_run(&ranks);
    } else if (ranks_is_first(&ranks)) {
        ok = batch_run(&ranks, options, &idle);
    } else {
        idle = mpi_job_run(&ranks, NULL, NULL, NULL);
    }
    ranks_close(&ranks, idle);
    return ok;
}

int main(int count, char **arguments) {
    struct batch_options options = {0};
    struct fault fault;
    int status = EXIT_SUCCESS;
    if (!flags_read(table, &options, (struct command_line){count, arguments, &options.job},
                    &fault) ||
        !outputs_check(&options.output, &fault)) {
        fprintf(stderr, "trajd-mpi: %s\n", fault.detail);
        status = EXIT_USAGE;
    } else if (options.help) {
        print_help();
    } else if (options.version) {
        puts("trajd-mpi " TRAJD_VERSION);
    } else if (!options.job && !options.attended) {
        fputs("trajd-mpi: name a file with the job's JSON; see --help\n", stderr);
        status = EXIT_USAGE;
    } else if (!take_part(&options)) {
        status = EXIT_FAILURE;
    }
    flags_free(table, &options);
    return status;
}
