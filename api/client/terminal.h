/* What the user sees and does: messages, the progress line, and Ctrl-C. */
#pragma once

#include "core/base/fault.h"

#include <stdio.h>

/* Progress is shown only where it is wanted and standard error is a terminal. */
void terminal_open(bool wants_progress);
bool terminal_shows_progress(void);

/* Writes text that others chose, with no character that could steer a terminal. Returns how many
 * letters that is, and with no `file` only counts them. */
size_t print_plain(FILE *file, const char *text);

/* A line on standard error, after the program's name. */
PRINTF_LIKE(1, 2) void complain(const char *format, ...);

/* Whether progress_show would draw now. */
bool progress_is_due(void);

/* NaN is a fraction or a time that is not known. */
void progress_show(const char *subject, double fraction, const char *detail, double seconds_left);
void progress_clear(void);

/* From now on the first SIGINT or SIGTERM is only noted; a second ends the program. */
void interrupts_catch(void);

/* The signal that came, or 0. */
int interrupted(void);
