#include "tests/http/support/trajctl.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

void prepare_trajctl(void) {
    setenv("TRAJCTL", TRAJCTL_PROGRAM, 1);
    setenv("XDG_CACHE_HOME", "cache", 1);
    unsetenv("TRAJD_TOKEN");
    unsetenv("TRAJD_TOKEN_FILE");
    unsetenv("TRAJD_CA_FILE");
    write_text("pair.xyz", PAIR);
}

static const char *command_for(const char *arguments) {
    return text_of("export TRAJD_SERVER=$URL; exec \"$TRAJCTL\" %s", arguments);
}

const char *trajctl(int expected, const char *arguments) {
    int status;
    const char *text = shell(&status, command_for(arguments));
    ck_assert_msg(status == expected, "trajctl %s gave %d: %.900s", arguments, status, text);
    return text;
}

const char *content(const char *file) {
    return shell(NULL, text_of("cat '%s'", file));
}

pid_t start_trajctl(const char *arguments, int *feed) {
    const char *command = command_for(text_of("%s > said 2>&1", arguments));
    int ends[2];
    ck_assert_int_eq(pipe(ends), 0);
    pid_t child = fork();
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        dup2(ends[0], STDIN_FILENO);
        close(ends[1]);
        execl("/bin/bash", "bash", "-c", command, (char *)NULL);
        _exit(EXIT_FAILURE);
    }
    close(ends[0]);
    *feed = ends[1];
    return child;
}

void interrupt(pid_t child) {
    int status = 0;
    ck_assert(child > 0 && kill(child, SIGINT) == 0 && waitpid(child, &status, 0) == child);
    ck_assert_msg(WIFSIGNALED(status) && WTERMSIG(status) == SIGINT, "%s", content("said"));
}
