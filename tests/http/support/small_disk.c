/* Preloaded into the daemon, this puts the folder state/ on a disk that the test controls through
 * files in the working folder:
 *
 *   disk.size     holds the bytes that fit; lowering it is as if others filled the disk
 *   disk.quota    if it exists, the free space does not show that limit
 *   disk.network  if it exists, the disk is NFS
 *   disk.nolock   if it exists, flock is not supported
 */
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/statvfs.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <unistd.h>

enum { WHOLE_BYTES = 32 << 20, NFS_MAGIC = 0x6969 };

static _Thread_local int64_t used;

static bool exists(const char *name) {
    return access(name, F_OK) == 0;
}

static int add_file(const char *path, const struct stat *status, int kind) {
    (void)path;
    used += kind == FTW_F ? status->st_size : 0;
    return 0;
}

static int64_t bytes_free(void) {
    char text[32] = "";
    int fd = open("disk.size", O_RDONLY | O_CLOEXEC);
    int64_t size = read(fd, text, sizeof text - 1) > 0 ? strtoll(text, NULL, 10) : WHOLE_BYTES;
    close(fd);
    /* The walk fails if a file vanishes under it. */
    do {
        used = 0;
    } while (ftw("state", add_file, 8) != 0 && exists("state"));
    return size > used ? size - used : 0;
}

static bool fits(int fd, int64_t end) {
    struct stat status;
    bool ok = fstat(fd, &status) != 0 || status.st_nlink == 0 || end <= status.st_size ||
              end - status.st_size <= bytes_free();
    errno = ok ? 0 : exists("disk.quota") ? EDQUOT : ENOSPC;
    return ok;
}

/* With 64-bit offsets, the headers give these functions the names that the daemon and SQLite call.
 * NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */

ssize_t pwrite(int fd, const void *bytes, size_t count, off_t offset) {
    return fits(fd, offset + (off_t)count) ? syscall(SYS_pwrite64, fd, bytes, count, offset) : -1;
}

int fallocate(int fd, int mode, off_t offset, off_t length) {
    if (exists("disk.network")) {
        errno = EOPNOTSUPP;
        return -1;
    }
    return fits(fd, offset + length) ? (int)syscall(SYS_fallocate, fd, mode, offset, length) : -1;
}

int fstatvfs(int fd, struct statvfs *status) {
    (void)fd;
    int64_t left = exists("disk.quota") ? WHOLE_BYTES : bytes_free();
    *status = (struct statvfs){.f_frsize = 1, .f_blocks = WHOLE_BYTES, .f_bavail = (uint64_t)left};
    return 0;
}

int fstatfs(int fd, struct statfs *status) {
    (void)fd;
    *status = (struct statfs){.f_type = exists("disk.network") ? NFS_MAGIC : 0};
    return 0;
}

int flock(int fd, int operation) {
    errno = ENOSYS;
    return exists("disk.nolock") ? -1 : (int)syscall(SYS_flock, fd, operation);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
