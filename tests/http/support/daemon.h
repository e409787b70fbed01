/* The real daemon, for one test. It runs in the test's own folder: its state is in state/, its data
 * root is data/, and its standard error goes to log. It dies with the test. */
#pragma once

#include "tests/support/json.h"
#include "tests/support/suite.h"

#include <sys/types.h>

#define SAMPLE SOURCE_ROOT "/sample/copper.lammpstrj"

struct daemon {
    pid_t pid;
    int port;
    char url[64];
};
extern struct daemon trajd;

/* Makes data/ before each test, and afterwards stops the daemon and checks that it exits cleanly.
 */
void use_daemon(TCase *tests);

/* START("--threads=1", ...), or START(NULL). A flag overrides the defaults above. */
#define START(...) daemon_start((const char *const[]){__VA_ARGS__, NULL})
void daemon_start(const char *const *flags);

/* SIGTERM; it must exit with 0, which under a sanitizer also means that it found nothing. */
void daemon_stop(void);
void daemon_kill(void);

/* Runs a shell command with $URL and $TRAJD set. Returns its output, which lasts as long as the
 * test. With no `status` to fill, it must succeed. */
const char *shell(int *status, const char *command);

/* Text that lasts as long as the test. */
__attribute__((format(printf, 1, 2))) const char *text_of(const char *format, ...);

/* Waits for something that must happen, however slow the machine. */
#define AWAIT(condition)                                                                           \
    for (int tries = 0; !(condition); tries++) {                                                   \
        pause_or_give_up(tries, #condition);                                                       \
    }
void pause_or_give_up(int tries, const char *condition);

size_t count_entries(const char *folder);
