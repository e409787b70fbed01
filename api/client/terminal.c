#include "api/client/terminal.h"

#include "core/base/common.h"

#include <math.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static const double REDRAW_SECONDS = 0.1;
static const char CLEAR_LINE[] = "\r\033[K";

static bool shows_progress, line_is_drawn;
static double drawn_at;
static volatile sig_atomic_t caught;

void terminal_open(bool wants_progress) {
    const char *kind = getenv("TERM");
    shows_progress =
        wants_progress && isatty(STDERR_FILENO) && !(kind && strcmp(kind, "dumb") == 0);
    setvbuf(stderr, NULL, _IOLBF, BUFSIZ);
}

bool terminal_shows_progress(void) {
    return shows_progress;
}

size_t print_plain(FILE *file, const char *text) {
    size_t letters = 0;
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        bool is_high_control = at[0] == 0xc2 && at[1] >= 0x80 && at[1] < 0xa0;
        int shown = *at < ' ' || *at == 0x7f || is_high_control ? '?' : *at;
        at += is_high_control;
        letters += (shown & 0xc0) != 0x80;
        if (file) {
            fputc(shown, file);
        }
    }
    return letters;
}

void complain(const char *format, ...) {
    char text[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    progress_clear();
    fflush(stdout);
    fputs("trajctl: ", stderr);
    print_plain(stderr, text);
    fputc('\n', stderr);
}

static size_t terminal_columns(void) {
    struct winsize size;
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

bool progress_is_due(void) {
    return shows_progress && monotonic_seconds() >= drawn_at + REDRAW_SECONDS;
}

void progress_show(const char *subject, double fraction, const char *detail, double seconds_left) {
    enum { BAR = 20, SUBJECT_BYTES = 22 };
    if (!progress_is_due()) {
        return;
    }
    char bar[BAR + 16] = "", left[32] = "", line[256];
    if (!isnan(fraction)) {
        fraction = fmin(fmax(fraction, 0), 1);
        snprintf(bar, sizeof bar, "[%-*.*s] %3.0f%% ", BAR, (int)(fraction * BAR),
                 "####################", floor(100 * fraction));
    }
    if (seconds_left >= 1 && seconds_left < 1e7) {
        int seconds = (int)seconds_left;
        snprintf(left, sizeof left, "%d:%02d:%02d left, ", seconds / 3600, seconds / 60 % 60,
                 seconds % 60);
    }
    /* The end of a path tells more than its start. */
    subject += strlen(subject) - min_size(strlen(subject), SUBJECT_BYTES);
    while ((*subject & 0xc0) == 0x80) {
        subject++;
    }
    snprintf(line, min_size(sizeof line, terminal_columns()), "%s %s%s%s", subject, bar, left,
             detail);
    fputs(CLEAR_LINE, stderr);
    print_plain(stderr, line);
    fflush(stderr);
    line_is_drawn = true;
    drawn_at = monotonic_seconds();
}

void progress_clear(void) {
    if (line_is_drawn) {
        fputs(CLEAR_LINE, stderr);
        fflush(stderr);
    }
    line_is_drawn = false;
}

static void note_signal(int number) {
    caught = number;
}

void interrupts_catch(void) {
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = (int)SA_RESETHAND};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

int interrupted(void) {
    return caught;
}
