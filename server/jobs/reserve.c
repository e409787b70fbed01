#include "server/jobs/reserve.h"

#include "core/base/common.h"
#include "core/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/random.h>
#include <unistd.h>

#define RESERVE_FILE "reserve"

enum { SLICE_BYTES = 64 << 10 };

static uint64_t size_of(const struct reserve *reserve) {
    off_t size = lseek(reserve->fd, 0, SEEK_END);
    return size > 0 ? (uint64_t)size : 0;
}

/* The bytes are random, since zeros take no space where the file system compresses. */
static bool write_noise(int fd, uint64_t from, uint64_t to) {
    char noise[SLICE_BYTES];
    while (from < to) {
        ssize_t count = getrandom(noise, min_size(sizeof noise, to - from), 0);
        count = count > 0 ? pwrite(fd, noise, (size_t)count, (off_t)from) : count;
        if (count < 0 && errno != EINTR) {
            return false;
        }
        from += count > 0 ? (uint64_t)count : 0;
    }
    return fdatasync(fd) == 0;
}

/* A limit on the size of one file says nothing about the disk, so it is no failure. */
static bool grow_to(const struct reserve *reserve, uint64_t bytes) {
    uint64_t size = size_of(reserve);
    return size >= bytes || fallocate(reserve->fd, 0, (off_t)size, (off_t)(bytes - size)) == 0 ||
           ((errno == EOPNOTSUPP || errno == ENOSYS) && write_noise(reserve->fd, size, bytes)) ||
           errno == EFBIG;
}

void reserve_open(struct reserve *reserve, int folder, uint64_t bytes) {
    *reserve =
        (struct reserve){openat(folder, RESERVE_FILE, O_RDWR | O_CREAT | O_CLOEXEC, 0600), bytes};
}

bool reserve_fill(struct reserve *reserve, int folder, uint64_t more) {
    if (reserve->fd < 0) {
        reserve_open(reserve, folder, reserve->bytes);
    }
    bool fits = grow_to(reserve, reserve->bytes) && grow_to(reserve, reserve->bytes + more);
    return (size_of(reserve) <= reserve->bytes ||
            ftruncate(reserve->fd, (off_t)reserve->bytes) == 0) &&
           fits;
}

bool reserve_spend(struct reserve *reserve, uint64_t keep) {
    uint64_t size = size_of(reserve);
    /* Some file systems free the blocks only when they are synced. */
    return size > keep &&
           ftruncate(reserve->fd, (off_t)(size - min_size(size, SLICE_BYTES))) == 0 &&
           fsync(reserve->fd) == 0;
}

void reserve_close(struct reserve *reserve) {
    file_close_if_open(&reserve->fd);
}
