#include "server/jobs/folder_lock.h"

#include "api/machine.h"
#include "core/base/common.h"
#include "core/base/file.h"
#include "server/log.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/vfs.h>
#include <unistd.h>

#define OWNER_FILE "owner"

/* An owner is dead once it has been silent for so long. One whose last time is far in the past is
 * not watched at all, since no two clocks differ by that much. */
enum { SILENT_SECONDS = 10, LONG_AGO_SECONDS = 3600 };

/* The line is "HOST BOOT PROCESS TIME". Its length is fixed, so that it fits on a full disk. */
struct owner_line {
    char text[256];
};

static const char *network_name(int folder) {
    static const struct {
        uint32_t magic;
        const char *name;
    } kinds[] = {{0x6969, "NFS"},        {0x517B, "SMB"},        {0xFF534D42, "SMB"},
                 {0xFE534D42, "SMB"},    {0x0BD00BD0, "Lustre"}, {0x47504653, "GPFS"},
                 {0x19830326, "BeeGFS"}, {0x00C36400, "Ceph"},   {0x5346414F, "AFS"},
                 {0x6B414653, "AFS"},    {0xAAD7AAEA, "PanFS"},  {0x18031977, "Weka"},
                 {0x01161970, "GFS2"},   {0x7461636F, "OCFS2"},  {0x01021997, "9P"},
                 {0x65735546, "FUSE"}};
    struct statfs status;
    bool known = fstatfs(folder, &status) == 0;
    for (size_t k = 0; known && k < COUNT_OF(kinds); k++) {
        if ((uint32_t)status.f_type == kinds[k].magic) {
            return kinds[k].name;
        }
    }
    return NULL;
}

/* A daemon that was just killed holds the lock until the system has cleared it away. */
static bool lock_file(struct folder_lock *lock, const char *path, struct fault *fault) {
    for (int tries = 0; flock(lock->fd, LOCK_EX | LOCK_NB) != 0; tries++) {
        if (errno != EWOULDBLOCK) {
            return lock->network || FAIL_ERRNO(fault, "lock the state folder");
        }
        if (tries == 20) {
            return FAIL(fault, FAULT_CONFLICT, "another trajd is using the state folder %s", path);
        }
        usleep(25000);
    }
    lock->has_file_lock = true;
    return true;
}

/* The file is opened each time, because only that makes NFS look for another machine's changes. */
static struct owner_line read_line(int folder, const char *name) {
    struct owner_line line = {""};
    int fd = openat(folder, name, O_RDONLY | O_CLOEXEC);
    ssize_t count = fd >= 0 ? read(fd, line.text, sizeof line.text - 1) : 0;
    line.text[count > 0 ? strcspn(line.text, "\n") : 0] = '\0';
    file_close_if_open(&fd);
    return line;
}

static bool write_owner(const struct folder_lock *lock, bool is_owned) {
    struct owner_line line;
    memset(line.text, '\n', sizeof line.text);
    if (is_owned) {
        int count =
            snprintf(line.text, sizeof line.text, "%s%.3f", lock->signature, wall_seconds());
        line.text[count] = '\n';
    }
    int fd = openat(lock->folder, OWNER_FILE, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    bool ok = fd >= 0 && write(fd, line.text, sizeof line.text) > 0 && fdatasync(fd) == 0;
    file_close_if_open(&fd);
    return ok;
}

static bool begins_with(const struct owner_line *line, const char *beginning) {
    return strncmp(line->text, beginning, strlen(beginning)) == 0;
}

static bool fail_owned(const struct owner_line *line, const char *path, struct fault *fault) {
    return FAIL(fault, FAULT_CONFLICT,
                "another trajd, on %.*s, is using the state folder %s; stop it, or give each "
                "machine its own --state-dir",
                (int)strcspn(line->text, " "), line->text, path);
}

static bool check_no_owner(const struct folder_lock *lock, const char *path, struct fault *fault) {
    struct owner_line first = read_line(lock->folder, OWNER_FILE);
    const char *time = strrchr(first.text, ' ');
    if (!time || strtod(time, NULL) < wall_seconds() - LONG_AGO_SECONDS ||
        (lock->has_file_lock && begins_with(&first, lock->machine))) {
        return true;
    }
    log_line("the state folder was last used on %.*s; watching for %d s whether it still is",
             (int)strcspn(first.text, " "), first.text, SILENT_SECONDS);
    for (double end = monotonic_seconds() + SILENT_SECONDS; monotonic_seconds() < end;) {
        usleep(200000);
        struct owner_line now = read_line(lock->folder, OWNER_FILE);
        if (strcmp(now.text, first.text) != 0) {
            return !*now.text || fail_owned(&now, path, fault);
        }
    }
    return true;
}

/* If this daemon was frozen or cut off for long, another may have taken over. An orderly stop would
 * then write to that one's folder, so there is none. */
static void *keep_signing(void *context) {
    struct folder_lock *lock = context;
    pthread_mutex_lock(&lock->mutex);
    while (lock->is_signing) {
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_sec++;
        pthread_cond_timedwait(&lock->wake, &lock->mutex, &until);
        struct owner_line line = read_line(lock->folder, OWNER_FILE);
        if (*line.text && !begins_with(&line, lock->signature)) {
            log_line("a trajd on %.*s has taken over the state folder; exiting",
                     (int)strcspn(line.text, " "), line.text);
            _exit(EXIT_FAILURE);
        }
        write_owner(lock, true);
    }
    pthread_mutex_unlock(&lock->mutex);
    return NULL;
}

static bool begin_signing(struct folder_lock *lock, const char *path, struct fault *fault) {
    char host[65] = "";
    gethostname(host, sizeof host - 1);
    snprintf(lock->machine, sizeof lock->machine, "%s %s ", host, machine_boot_id().text);
    snprintf(lock->signature, sizeof lock->signature, "%s%d ", lock->machine, (int)getpid());
    if (!check_no_owner(lock, path, fault) ||
        !(write_owner(lock, true) || FAIL_ERRNO(fault, "lock the state folder"))) {
        return false;
    }
    /* Of two daemons that start together, the one that wrote last stays. */
    usleep(250000);
    struct owner_line line = read_line(lock->folder, OWNER_FILE);
    if (!begins_with(&line, lock->signature)) {
        return fail_owned(&line, path, fault);
    }
    lock->is_signing = true;
    errno = pthread_create(&lock->thread, NULL, keep_signing, lock);
    if (errno != 0) {
        lock->is_signing = false;
        return FAIL_ERRNO(fault, "start a thread");
    }
    return true;
}

bool folder_lock_take(struct folder_lock *lock, const char *path, struct fault *fault) {
    *lock = (struct folder_lock){.folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC),
                                 .fd = -1,
                                 .mutex = PTHREAD_MUTEX_INITIALIZER,
                                 .wake = PTHREAD_COND_INITIALIZER};
    if (lock->folder < 0 ||
        (lock->fd = openat(lock->folder, "lock", O_RDWR | O_CREAT | O_CLOEXEC, 0600)) < 0) {
        return FAIL_INVALID(fault, NULL, "cannot use --state-dir %s: %s", path, strerror(errno));
    }
    lock->network = network_name(lock->folder);
    if (lock->network) {
        log_line("warning: the state folder is on a network file system (%s), where jobs start and "
                 "end more slowly; a --state-dir on a local disk is better",
                 lock->network);
    }
    return lock_file(lock, path, fault) && (!lock->network || begin_signing(lock, path, fault));
}

void folder_lock_release(struct folder_lock *lock) {
    if (lock->is_signing) {
        pthread_mutex_lock(&lock->mutex);
        lock->is_signing = false;
        pthread_cond_signal(&lock->wake);
        pthread_mutex_unlock(&lock->mutex);
        pthread_join(lock->thread, NULL);
        write_owner(lock, false);
    }
    file_close_if_open(&lock->fd);
    file_close_if_open(&lock->folder);
}
