#include "core/io/isolate.h"

#include "core/base/file.h"

#include <errno.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* A connection's socket that stayed open in the child would never close. */
static void close_all_but(int first, int second) {
    for (int fd = 0, bound = file_descriptor_bound(); fd < bound; fd++) {
        if (fd != first && fd != second) {
            close(fd);
        }
    }
}

static void prepare_signals(void) {
    sigset_t alarm_alone;
    sigemptyset(&alarm_alone);
    sigaddset(&alarm_alone, SIGALRM);
    signal(SIGALRM, SIG_DFL);
    sigprocmask(SIG_UNBLOCK, &alarm_alone, NULL);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0});
}

bool isolate_start(struct isolate *child, int shared, isolate_work *work, void *context,
                   struct fault *fault) {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
        return FAIL_ERRNO(fault, "make a socket pair");
    }
    pid_t process = fork();
    if (process == 0) {
        close_all_but(ends[1], shared);
        prepare_signals();
        work(&(struct isolate){.socket = ends[1]}, context);
        _exit(0);
    }
    if (process < 0) {
        fault_from_errno(fault, "start a process");
        close(ends[0]);
    } else {
        *child = (struct isolate){process, ends[0]};
    }
    close(ends[1]);
    return process > 0;
}

void isolate_stop(struct isolate *child) {
    if (child->process > 0) {
        kill(child->process, SIGKILL);
        close(child->socket);
        while (waitpid(child->process, NULL, 0) < 0 && errno == EINTR) {
        }
    }
    *child = (struct isolate){0};
}

/* Adds the bytes that one call moved to `done`. Returns false if there is no use in going on. */
static bool advance(ssize_t moved, size_t *done) {
    *done += moved > 0 ? (size_t)moved : 0;
    return moved > 0 || (moved < 0 && errno == EINTR);
}

bool isolate_send(const struct isolate *other, const void *bytes, size_t count) {
    size_t done = 0;
    while (done < count &&
           advance(send(other->socket, (const char *)bytes + done, count - done, MSG_NOSIGNAL),
                   &done)) {
    }
    return done == count;
}

bool isolate_receive(const struct isolate *other, void *bytes, size_t count) {
    size_t done = 0;
    while (done < count &&
           advance(recv(other->socket, (char *)bytes + done, count - done, MSG_WAITALL), &done)) {
    }
    return done == count;
}

bool isolate_forbid_opening(void) {
    return setrlimit(RLIMIT_NOFILE, &(struct rlimit){0}) == 0;
}

void isolate_set_deadline(unsigned seconds) {
    alarm(seconds);
}
