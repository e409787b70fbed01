/* trajctl, the command-line client. It uses only the daemon's public API, or runs the job itself.
 */
#include "api/client/commands.h"
#include "api/client/terminal.h"
#include "core/parameters/spelling.h"

#include <errno.h>
#include <signal.h>

static const struct subcommand *find_command(const char *name) {
    const struct subcommand *command = job_commands;
    while (command->name && strcmp(command->name, name) != 0) {
        command++;
    }
    return command->name ? command : NULL;
}

static const char *nearer(const char *name, const char *a, const char *b) {
    return edit_distance(name, b) < edit_distance(name, a) ? b : a;
}

static const char *nearest_command(const char *name) {
    const char *nearest = "help";
    for (size_t a = 0; analysis_at(a); a++) {
        nearest = nearer(name, nearest, analysis_at(a)->name);
    }
    for (const struct subcommand *command = job_commands; command->name; command++) {
        nearest = nearer(name, nearest, command->name);
    }
    return nearest;
}

static enum outcome run(struct client_options *options, int count, char **arguments) {
    struct fault fault;
    bool understood = options_read(options, count, arguments, &fault);
    const struct subcommand *command = options->command ? find_command(options->command) : NULL;
    terminal_open(!options->quiet);
    if (options->command && !command && !options->analysis) {
        complain("there is no command '%s'; the nearest is %s, and 'trajctl --help' lists all",
                 options->command, nearest_command(options->command));
        return OUTCOME_MISUSED;
    }
    if (!understood) {
        complain("%s", fault.detail);
        return OUTCOME_MISUSED;
    }
    if (options->version) {
        puts("trajctl " TRAJD_VERSION);
        return OUTCOME_DONE;
    }
    if (options->help || (!command && !options->analysis)) {
        print_help(options, command);
        return options->help ? OUTCOME_DONE : OUTCOME_MISUSED;
    }
    struct link link = {0};
    enum outcome outcome = OUTCOME_MISUSED;
    if (options->local || link_open(&link, options, &fault)) {
        outcome = command ? command->run(options, &link) : run_analysis(options, &link);
    } else {
        complain("%s", fault.detail);
    }
    link_close(&link);
    return outcome;
}

int main(int count, char **arguments) {
    struct client_options options;
    curl_global_init(CURL_GLOBAL_DEFAULT);
    enum outcome outcome = run(&options, count, arguments);
    options_free(&options);
    curl_global_cleanup();
    if ((fflush(stdout) != 0 || ferror(stdout)) && outcome == OUTCOME_DONE) {
        complain("cannot write to standard output: %s", strerror(errno));
        outcome = OUTCOME_FAILED;
    }
    /* A shell stops its loop only for a program that the signal ended. */
    if (interrupted()) {
        raise(interrupted());
    }
    return (int)outcome;
}
