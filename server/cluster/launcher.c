#include "server/cluster/launcher.h"

#include "core/base/common.h"
#include "core/base/file.h"
#include "server/cluster/command.h"
#include "server/cluster/messages.h"
#include "server/log.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { INPUT, OUTPUT, ERRORS, LIFELINE, PIPES };
enum { READ_BYTES = 64 << 10, MAX_COMPLAINT_BYTES = 64 << 10, WAIT_MILLISECONDS = 100 };
enum { QUOTED_HEAD = 220, QUOTED_TAIL = 260 };
/* Other threads may open descriptors while a launcher starts, and those get the lowest free
 * numbers. */
enum { LATE_DESCRIPTORS = 4096 };

/* A launcher gets so long to end by itself, and as long again after SIGTERM. */
static const double GRACE_SECONDS = 3;
/* Ranks are silent while MPI connects them, so a limit on silence is at least this until then. */
static const double START_SECONDS = 60;

int64_t launcher_max_ranks(const struct settings *settings) {
    struct fault unused;
    return launcher_check(settings, 1, &unused) ? settings->max_ranks : 1;
}

bool launcher_check(const struct settings *settings, int64_t ranks, struct fault *fault) {
    char program[PATH_MAX];
    if (!settings->launcher) {
        return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "ranks",
                              "this daemon has no --launcher to start MPI ranks with; leave ranks "
                              "at 1, or start it with --launcher 'mpirun -n " RANKS_MARK "'");
    }
    if (ranks > settings->max_ranks) {
        return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "ranks",
                              "ranks is %" PRId64 ", and --max-ranks is %" PRId64, ranks,
                              settings->max_ranks);
    }
    return command_find_program(program, fault);
}

/* The child's ends become its descriptors 0 to 3, and it gets no others. Its session is its own, so
 * that a signal to its group reaches a wrapper's children too. */
static int spawn(pid_t *pid, const struct command *command, const int ends[PIPES]) {
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_init(&actions);
    posix_spawnattr_init(&attributes);
    for (int p = 0; p < PIPES; p++) {
        posix_spawn_file_actions_adddup2(&actions, ends[p], p);
    }
    for (int fd = PIPES, bound = file_descriptor_bound() + LATE_DESCRIPTORS; fd < bound; fd++) {
        posix_spawn_file_actions_addclose(&actions, fd);
    }
    sigset_t none, all;
    sigemptyset(&none);
    sigfillset(&all);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setsigdefault(&attributes, &all);
    posix_spawnattr_setflags(&attributes,
                             POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETSID);
    int error = posix_spawnp(pid, command->words[0], &actions, &attributes, command->words,
                             command->environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

/* When the pipe's other end closes, however the daemon has ended, the kernel sends SIGTERM to the
 * launcher's group. That also ends one that is still waiting in a scheduler's queue. */
static void tie_lifeline(int childs_end, pid_t pid) {
    fcntl(childs_end, F_SETOWN, -pid);
    fcntl(childs_end, F_SETSIG, SIGTERM);
    fcntl(childs_end, F_SETFL, O_ASYNC);
}

bool launcher_start(struct launcher *launcher, const struct settings *settings, const char *job,
                    int64_t ranks, struct fault *fault) {
    *launcher = (struct launcher){job, 0, -1, -1, -1, -1, .hang_seconds = settings->hang_seconds};
    int *own[PIPES] = {&launcher->input, &launcher->output, &launcher->errors, &launcher->lifeline};
    int childs[PIPES] = {-1, -1, -1, -1};
    struct command command = {0};
    bool ok =
        launcher_check(settings, ranks, fault) && command_make(&command, settings, ranks, fault);
    for (int p = 0, ends[2]; ok && p < PIPES; p++) {
        ok = pipe2(ends, O_CLOEXEC) == 0 || FAIL_ERRNO(fault, "make a pipe for the launcher");
        bool child_writes = p == OUTPUT || p == ERRORS;
        if (ok) {
            childs[p] = ends[child_writes];
            *own[p] = ends[!child_writes];
            fcntl(*own[p], F_SETFL, O_NONBLOCK);
        }
    }
    pid_t pid = 0;
    int error = ok ? spawn(&pid, &command, childs) : 0;
    ok = ok && (error == 0 || FAIL(fault, FAULT_INTERNAL, "cannot start the launcher %.200s: %s",
                                   command.words[0], strerror(error)));
    if (ok) {
        launcher->pid = pid;
        tie_lifeline(childs[LIFELINE], pid);
    }
    for (int p = 0; p < PIPES; p++) {
        file_close_if_open(&childs[p]);
    }
    command_free(&command);
    return ok;
}

/* Runs of spaces, dashes or equals signs become one space, which makes a line of MPI's framed
 * paragraphs. */
static void note_complaint(struct launcher *launcher, const char *text, size_t count) {
    struct buffer *complaints = &launcher->complaints;
    struct fault unused;
    for (size_t k = 0; k < count && complaints->size < MAX_COMPLAINT_BYTES; k++) {
        size_t dashes = 0;
        while (k + dashes < count && (text[k + dashes] == '-' || text[k + dashes] == '=')) {
            dashes++;
        }
        bool is_space = dashes > 2 || !text[k] || isspace((unsigned char)text[k]);
        k += dashes > 2 ? dashes - 1 : 0;
        if (!is_space || (complaints->size > 0 && complaints->data[complaints->size - 1] != ' ')) {
            buffer_append(complaints, is_space ? " " : &text[k], 1, &unused);
        }
    }
}

/* Returns how much it read, and closes the descriptor at the end of its input. */
static size_t read_some(int *fd, char *into) {
    ssize_t count = *fd >= 0 ? read(*fd, into, READ_BYTES) : -1;
    if (count == 0) {
        file_close_if_open(fd);
    }
    return count > 0 ? (size_t)count : 0;
}

/* Waits for the launcher to write or, with `is_sending`, to take input. Returns whether it
 * wrote. */
static bool hear(struct launcher *launcher, bool is_sending, int milliseconds) {
    struct pollfd watched[] = {{launcher->output, POLLIN},
                               {launcher->errors, POLLIN},
                               {is_sending ? launcher->input : -1, POLLOUT}};
    poll(watched, COUNT_OF(watched), milliseconds);
    char bytes[READ_BYTES];
    struct fault unused;
    size_t heard = read_some(&launcher->output, bytes);
    buffer_append(&launcher->heard, bytes, heard, &unused);
    size_t complained = read_some(&launcher->errors, bytes);
    note_complaint(launcher, bytes, complained);
    return heard + complained > 0;
}

/* Open MPI's --tag-output and MPICH's -prepend-rank put their tag before each piece that they pass
 * on, also within a line. */
static json_t *parse_answer(const char *line, char *mark, char *end) {
    size_t tag_length = (size_t)(mark - line);
    char *text = mark + strlen(ANSWER_MARK);
    bool is_tagged = memmem(line, tag_length, "<stdout>", strlen("<stdout>")) ||
                     (tag_length == strlen("[0] ") && memcmp(line, "[0] ", tag_length) == 0);
    for (char *tag; is_tagged && (tag = memmem(text, (size_t)(end - text), line, tag_length));) {
        end -= tag_length;
        memmove(tag, tag + tag_length, (size_t)(end - tag));
    }
    json_t *answer = json_loadb(text, (size_t)(end - text), 0, NULL);
    return answer ? answer : json_null();
}

static json_t *take_answer(struct launcher *launcher) {
    struct buffer *heard = &launcher->heard;
    json_t *answer = NULL;
    for (char *end; !answer && heard->size > 0 && (end = memchr(heard->data, '\n', heard->size));) {
        size_t length = (size_t)(++end - heard->data);
        char *mark = memmem(heard->data, length, ANSWER_MARK, strlen(ANSWER_MARK));
        const char *alive = memmem(heard->data, length, ALIVE_MARK, strlen(ALIVE_MARK));
        if (mark) {
            answer = parse_answer(heard->data, mark, end);
            launcher->has_answered = true;
        } else if (alive) {
            alive += strlen(ALIVE_MARK);
            launcher->reported_rank =
                isdigit((unsigned char)*alive) ? (int)strtol(alive, NULL, 10) : 0;
        } else {
            note_complaint(launcher, heard->data, length);
        }
        if (mark || alive) {
            launcher->has_started = true;
            launcher->silent_seconds = 0;
        }
        memmove(heard->data, end, heard->size -= length);
    }
    return answer;
}

/* It is left a zombie, so that no other process group can get its number. */
static bool has_ended(const struct launcher *launcher, siginfo_t *ending) {
    *ending = (siginfo_t){0};
    return waitid(P_PID, (id_t)launcher->pid, ending, WEXITED | WNOHANG | WNOWAIT) != 0 ||
           ending->si_pid != 0;
}

static bool fail_ended(const struct launcher *launcher, const siginfo_t *ending,
                       struct fault *fault) {
    size_t size = launcher->complaints.size - (launcher->complaints.size > 0);
    const char *text = size > 0 ? launcher->complaints.data : "";
    size_t head = size > QUOTED_HEAD + QUOTED_TAIL ? QUOTED_HEAD : size;
    size_t tail = head < size ? QUOTED_TAIL : 0;
    return FAIL(fault, FAULT_INTERNAL,
                "the MPI ranks ended before the job did, which can be resumed. The launcher %s %d%s"
                "%.*s%s%.*s",
                ending->si_code == CLD_EXITED ? "exited with" : "was killed by signal",
                ending->si_status, size > 0 ? ": " : "", (int)head, text, tail ? " ... " : "",
                (int)tail, text + size - tail);
}

/* A wait in a scheduler's queue has no limit, and time in which the daemon itself stood still does
 * not count. */
static bool check_alive(struct launcher *launcher, double waited, struct fault *fault) {
    launcher->silent_seconds += launcher->has_started ? fmin(waited, 1) : 0;
    double limit = fmax(launcher->hang_seconds, launcher->has_answered ? 0 : START_SECONDS);
    if (launcher->hang_seconds == 0 || launcher->silent_seconds <= limit) {
        return true;
    }
    return launcher->has_answered
               ? FAIL(fault, FAULT_INTERNAL, HANG_MESSAGE, 0, limit)
               : FAIL(fault, FAULT_INTERNAL,
                      "the ranks have not all started %g s after the first, so they were ended; "
                      "look at their nodes, or raise --hang-seconds, and resume the job",
                      limit);
}

int launcher_silent_rank(const struct launcher *launcher) {
    if (launcher->has_answered && launcher->silent_seconds >= NOTABLE_SILENCE_SECONDS) {
        return 0;
    }
    return launcher->reported_rank > 0 ? launcher->reported_rank : -1;
}

json_t *launcher_ask(struct launcher *launcher, json_t *message, launcher_waiting *while_waiting,
                     void *context, struct fault *fault) {
    char *text = json_dumps(message, JSON_COMPACT);
    json_decref(message);
    bool ok = text || FAIL_MEMORY(fault);
    size_t size = ok ? strlen(text) + 1 : 0, sent = 0;
    if (ok) {
        text[size - 1] = '\n';
    }
    json_t *answer = NULL;
    while (ok && !(answer = take_answer(launcher))) {
        ssize_t count = sent < size ? write(launcher->input, text + sent, size - sent) : 0;
        sent = count >= 0 ? sent + (size_t)count : errno == EAGAIN ? sent : size;
        siginfo_t ending;
        bool ended = has_ended(launcher, &ending);
        double began = monotonic_seconds();
        bool heard = hear(launcher, sent < size, ended ? 0 : WAIT_MILLISECONDS);
        ok = ended && !heard ? fail_ended(launcher, &ending, fault)
                             : check_alive(launcher, monotonic_seconds() - began, fault) &&
                                   while_waiting(context, fault);
    }
    free(text);
    return answer;
}

static bool await_end(struct launcher *launcher) {
    siginfo_t ending;
    for (double deadline = monotonic_seconds() + GRACE_SECONDS; !has_ended(launcher, &ending);) {
        if (monotonic_seconds() > deadline) {
            return false;
        }
        hear(launcher, false, 2);
    }
    return true;
}

void launcher_stop(struct launcher *launcher, bool is_busy) {
    if (launcher->complaints.size > 0) {
        log_line("job %s: the launcher said: %.*s", launcher->job, (int)launcher->complaints.size,
                 launcher->complaints.data);
    }
    if (launcher->pid > 0) {
        if (!is_busy) {
            file_close_if_open(&launcher->input);
        }
        if (is_busy || !await_end(launcher)) {
            kill(-launcher->pid, SIGTERM);
            await_end(launcher);
        }
        kill(-launcher->pid, SIGKILL);
        waitpid(launcher->pid, NULL, 0);
    }
    int *own[] = {&launcher->input, &launcher->output, &launcher->errors, &launcher->lifeline};
    for (size_t p = 0; p < COUNT_OF(own); p++) {
        file_close_if_open(own[p]);
    }
    buffer_free(&launcher->heard);
    buffer_free(&launcher->complaints);
    launcher->pid = 0;
}
