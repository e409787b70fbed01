#include "tests/http/support/daemon.h"

#include <fcntl.h>
#include <glob.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAX_ARGUMENTS = 32, PAUSE_MICROSECONDS = 10000, MAX_PAUSES = 12000, LOG_TAIL_BYTES = 3000 };

struct daemon trajd;

static const char *keep_text(const char *text, size_t size) {
    return json_string_value(json_keep(json_stringn_nocheck(text, size)));
}

const char *text_of(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text;
    int size = vasprintf(&text, format, arguments);
    va_end(arguments);
    ck_assert_int_ge(size, 0);
    const char *kept = keep_text(text, (size_t)size);
    free(text);
    return kept;
}

static const char *read_kept(const char *path) {
    size_t size;
    char *text = read_whole(path, &size);
    const char *kept = keep_text(text, size);
    free(text);
    return kept;
}

static const char *log_tail(void) {
    const char *log = access("log", R_OK) == 0 ? read_kept("log") : "";
    return strlen(log) > LOG_TAIL_BYTES ? log + strlen(log) - LOG_TAIL_BYTES : log;
}

static pid_t start_child(const char *const *arguments, int output, int errors) {
    pid_t child = fork();
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        dup2(output, STDOUT_FILENO);
        dup2(errors, STDERR_FILENO);
        execv(arguments[0], (char *const *)arguments);
        _exit(EXIT_FAILURE);
    }
    ck_assert_int_gt(child, 0);
    return child;
}

void daemon_start(const char *const *flags) {
    const char *arguments[MAX_ARGUMENTS] = {TRAJD_PROGRAM, "--port=0", "--state-dir=state",
                                            "--data-root=data", TRAJD_THREADS_FLAG};
    for (size_t count = 5; *flags && count + 1 < MAX_ARGUMENTS; flags++) {
        arguments[count++] = *flags;
    }
    int ends[2], log = open("log", O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
    ck_assert(trajd.pid == 0 && log >= 0 && pipe2(ends, O_CLOEXEC) == 0);
    trajd.pid = start_child(arguments, ends[1], log);
    close(ends[1]);
    close(log);
    char line[128] = "";
    bool announced = read(ends[0], line, sizeof line - 1) > 0 &&
                     sscanf(line, "listening on %63s", trajd.url) == 1;
    close(ends[0]);
    ck_assert_msg(announced, "trajd did not start: %s", log_tail());
    trajd.port = (int)strtol(strrchr(trajd.url, ':') + 1, NULL, 10);
    setenv("URL", trajd.url, 1);
}

static int end_with(int signal_number) {
    int status = 0;
    ck_assert(trajd.pid > 0 && kill(trajd.pid, signal_number) == 0 &&
              waitpid(trajd.pid, &status, 0) == trajd.pid);
    trajd.pid = 0;
    return status;
}

void daemon_stop(void) {
    int status = end_with(SIGTERM);
    if (status != 0) {
        fputs(read_kept("log"), stderr);
    }
    ck_assert_msg(status == 0, "trajd ended with status %#x", (unsigned)status);
}

void daemon_kill(void) {
    int status = end_with(SIGKILL);
    ck_assert_msg(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL, "trajd had died: %s",
                  log_tail());
}

static void set_up(void) {
    signal(SIGPIPE, SIG_IGN);
    setenv("TRAJD", TRAJD_PROGRAM, 1);
    setenv("no_proxy", "*", 1);
    ck_assert_int_eq(mkdir("data", 0700), 0);
}

static void tear_down(void) {
    if (trajd.pid > 0) {
        daemon_stop();
    }
}

void use_daemon(TCase *tests) {
    tcase_add_checked_fixture(tests, set_up, tear_down);
}

const char *shell(int *status, const char *command) {
    int output = open("output", O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600), ended = 0;
    const char *arguments[] = {"/bin/bash", "-o", "pipefail", "-c", command, NULL};
    waitpid(start_child(arguments, output, output), &ended, 0);
    close(output);
    const char *text = read_kept("output");
    ck_assert_msg(status || ended == 0, "%s failed: %.2000s", command, text);
    if (status) {
        *status = WIFEXITED(ended) ? WEXITSTATUS(ended) : -1;
    }
    return text;
}

void pause_or_give_up(int tries, const char *condition) {
    if (tries > MAX_PAUSES) {
        ck_abort_msg("never came true: %s\n%s", condition, log_tail());
    }
    usleep(PAUSE_MICROSECONDS);
}

size_t count_entries(const char *folder) {
    glob_t found;
    ck_assert_msg(access(folder, R_OK) == 0, "there is no folder %s", folder);
    size_t count = glob(text_of("%s/*", folder), 0, NULL, &found) == 0 ? found.gl_pathc : 0;
    globfree(&found);
    return count;
}
