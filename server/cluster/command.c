#include "server/cluster/command.h"

#include "core/base/common.h"
#include "server/cluster/messages.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* With these, srun ends all tasks when one dies, and mpirun does not wait two seconds to do so. The
 * user's own settings win. */
static const char *const DEFAULTS[] = {"SLURM_KILL_BAD_EXIT=1",
                                       "OMPI_MCA_odls_base_sigkill_timeout=0"};

bool command_find_program(char path[PATH_MAX], struct fault *fault) {
    static const char name[] = "/trajd-mpi";
    ssize_t length = readlink("/proc/self/exe", path, PATH_MAX - sizeof name);
    char *slash = length > 0 ? memrchr(path, '/', (size_t)length) : NULL;
    memcpy(slash ? slash : path, name, sizeof name);
    return (slash && access(path, X_OK) == 0) ||
           FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "ranks",
                          "trajd-mpi is not installed beside this daemon; it is built where an "
                          "MPI is found, such as libopenmpi-dev");
}

/* The count has no more digits than its mark has letters, so a word is no longer than its text. */
static char *take_word(const char **rest, int64_t ranks) {
    const char *at = *rest;
    char *word = malloc(strlen(at) + 1), *end = word, quote = '\0';
    for (; word && *at && (quote || !isspace((unsigned char)*at)); at++) {
        if (*at == quote || (!quote && (*at == '\'' || *at == '"'))) {
            quote = (char)(quote ? '\0' : *at);
        } else if (strncmp(at, RANKS_MARK, strlen(RANKS_MARK)) == 0) {
            end += snprintf(end, sizeof RANKS_MARK, "%" PRId64, ranks);
            at += strlen(RANKS_MARK) - 1;
        } else {
            *end++ = *at;
        }
    }
    if (word) {
        *end = '\0';
    }
    *rest = at;
    return word;
}

static char **make_environment(void) {
    size_t count = 0;
    while (environ[count]) {
        count++;
    }
    char **environment = calloc(count + COUNT_OF(DEFAULTS) + 1, sizeof *environment);
    if (!environment) {
        return NULL;
    }
    memcpy(environment, environ, count * sizeof *environment);
    for (size_t d = 0; d < COUNT_OF(DEFAULTS); d++) {
        char name[64];
        snprintf(name, sizeof name, "%.*s", (int)strcspn(DEFAULTS[d], "="), DEFAULTS[d]);
        if (!getenv(name)) {
            environment[count++] = (char *)DEFAULTS[d];
        }
    }
    return environment;
}

bool command_make(struct command *command, const struct settings *settings, int64_t ranks,
                  struct fault *fault) {
    const char *launcher = settings->launcher;
    char program[PATH_MAX], limit[48];
    snprintf(limit, sizeof limit, "--hang-seconds=%g", settings->hang_seconds);
    char **word = calloc(strlen(launcher) + 4, sizeof *word);
    *command = (struct command){word, make_environment()};
    if (!command_find_program(program, fault)) {
        return false;
    }
    bool ok = word && command->environment;
    while (ok && *(launcher += strspn(launcher, " \t\n\v\f\r"))) {
        ok = (*word++ = take_word(&launcher, ranks));
    }
    return (ok && (word[0] = strdup(program)) && (word[1] = strdup(ATTENDED_FLAG)) &&
            (word[2] = strdup(limit))) ||
           FAIL_MEMORY(fault);
}

void command_free(struct command *command) {
    for (char **word = command->words; word && *word; word++) {
        free(*word);
    }
    free(command->words);
    free(command->environment);
}
