#include "core/base/file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static struct write_guard *write_guard;

void file_guard_writes(struct write_guard *guard) {
    write_guard = guard;
}

static bool write_at(int fd, const void *bytes, size_t count, uint64_t offset, const char *action,
                     struct fault *fault) {
    if (write_guard && !write_guard->allow(write_guard, fd, offset + count, fault)) {
        return false;
    }
    for (size_t done = 0; done < count;) {
        ssize_t step = pwrite(fd, (const char *)bytes + done, count - done, (off_t)(offset + done));
        if (step < 0 && errno != EINTR) {
            fault_from_errno(fault, action);
            if (write_guard && fault->code == FAULT_NO_SPACE) {
                write_guard->found_full(write_guard);
            }
            return false;
        }
        done += step > 0 ? (size_t)step : 0;
    }
    return true;
}

bool file_write_at(int fd, const void *bytes, size_t count, uint64_t offset, struct fault *fault) {
    return write_at(fd, bytes, count, offset, "write to the state folder", fault);
}

int file_open_unnamed(struct fault *fault) {
    const char *given = secure_getenv("TMPDIR"), *folder = given && *given ? given : "/tmp";
    int fd = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (fd < 0) {
        /* Network file systems lack O_TMPFILE. */
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/trajd-XXXXXX", folder);
        fd = mkostemp(path, O_CLOEXEC);
        if (fd < 0) {
            fault_from_errno(fault, "make a file in TMPDIR or /tmp");
        } else {
            unlink(path);
        }
    }
    return fd;
}

bool file_write_unnamed(int fd, const void *bytes, size_t count, uint64_t offset,
                        struct fault *fault) {
    return write_at(fd, bytes, count, offset, "write to TMPDIR or /tmp", fault);
}

bool file_read_at(int fd, void *bytes, size_t count, uint64_t offset, struct fault *fault) {
    for (size_t done = 0; done < count;) {
        ssize_t step = pread(fd, (char *)bytes + done, count - done, (off_t)(offset + done));
        if (step < 0 && errno != EINTR) {
            return FAIL_ERRNO(fault, "read a stored file");
        }
        if (step == 0) {
            return FAIL(fault, FAULT_INTERNAL, "a stored file is shorter than was recorded");
        }
        done += step > 0 ? (size_t)step : 0;
    }
    return true;
}

void file_close_if_open(int *fd) {
    if (*fd >= 0) {
        close(*fd);
    }
    *fd = -1;
}

int file_descriptor_bound(void) {
    DIR *listing = opendir("/proc/self/fd");
    if (!listing) {
        return (int)sysconf(_SC_OPEN_MAX);
    }
    long highest = 0;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        long fd = strtol(entry->d_name, NULL, 10);
        highest = fd > highest ? fd : highest;
    }
    closedir(listing);
    return (int)highest + 1;
}

bool folder_each(int folder, folder_visitor *visit, void *context) {
    int fd = openat(folder, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    DIR *listing = fd >= 0 ? fdopendir(fd) : NULL;
    if (!listing) {
        file_close_if_open(&fd);
        return false;
    }
    bool ok = true;
    for (const struct dirent *entry; ok && (entry = readdir(listing));) {
        const char *name = entry->d_name;
        ok = strcmp(name, ".") == 0 || strcmp(name, "..") == 0 || visit(context, name);
    }
    closedir(listing);
    return ok;
}

static bool remove_entry(void *folder, const char *name) {
    folder_remove(*(int *)folder, name);
    return true;
}

void folder_remove(int parent, const char *name) {
    int folder = openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (folder >= 0) {
        folder_each(folder, remove_entry, &folder);
        close(folder);
    }
    unlinkat(parent, name, folder >= 0 ? AT_REMOVEDIR : 0);
}
