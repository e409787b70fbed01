/* Runs trajctl, with the test's daemon as its server. Texts last as long as the test. */
#pragma once

#include "tests/http/support/daemon.h"

#define ASSERT_LACKS(text, part) ck_assert_msg(!strstr(text, part), "'%s' in: %.600s", part, text)

/* Two atoms 1, 2 and 3 apart, whose index is sqrt(2/3) / 2. */
#define PAIR "2\n\nH 0 0 0\nH 1 0 0\n2\n\nH 0 0 0\nH 2 0 0\n2\n\nH 0 0 0\nH 3 0 0\n"

/* Sets $TRAJCTL, clears the user's own settings, and writes PAIR to pair.xyz. */
void prepare_trajctl(void);

/* Returns both of its outputs. It must exit with this status. */
const char *trajctl(int expected, const char *arguments);

/* Its standard input is the pipe `feed`, and both outputs go to the file `said`. */
pid_t start_trajctl(const char *arguments, int *feed);

/* Sends Ctrl-C's signal, by which it must end. */
void interrupt(pid_t child);

const char *content(const char *file);
