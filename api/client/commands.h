/* The commands. Each reports its own failures. */
#pragma once

#include "api/client/link.h"

enum outcome { OUTCOME_DONE, OUTCOME_FAILED, OUTCOME_MISUSED };

struct subcommand {
    const char *name, *operands, *help;
    enum outcome (*run)(const struct client_options *options, struct link *link);
};

/* Those about jobs that exist. Ends with a row that has no name. */
extern const struct subcommand job_commands[];

enum outcome run_analysis(const struct client_options *options, struct link *link);

/* Of one command, or with none of the program. */
void print_help(const struct client_options *options, const struct subcommand *command);
