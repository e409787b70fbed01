#include "core/io/stream.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

struct file_stream {
    struct stream stream;
    int fd;
};

static uint64_t at_most_left(const struct stream *stream, uint64_t bytes) {
    uint64_t left = (uint64_t)stream->size - stream->position;
    return bytes < left ? bytes : left;
}

static bool file_read(struct stream *stream, void *into, size_t capacity, size_t *count,
                      struct fault *fault) {
    int fd = ((struct file_stream *)stream)->fd;
    size_t wanted = (size_t)at_most_left(stream, capacity);
    ssize_t got;
    do {
        got = pread(fd, into, wanted, (off_t)stream->position);
    } while (got < 0 && errno == EINTR);
    if (got < 0) {
        return FAIL_ERRNO(fault, "read the trajectory");
    }
    if (got == 0 && wanted > 0) {
        return FAIL(fault, FAULT_CONFLICT, "the file was cut short while it was being read");
    }
    *count = (size_t)got;
    stream->position += *count;
    return true;
}

static uint64_t file_skip(struct stream *stream, uint64_t bytes) {
    bytes = at_most_left(stream, bytes);
    stream->position += bytes;
    return bytes;
}

static int file_descriptor(struct stream *stream) {
    return ((struct file_stream *)stream)->fd;
}

static void file_close(struct stream *stream) {
    close(((struct file_stream *)stream)->fd);
    free(stream);
}

struct stream *stream_from_file(int fd, struct fault *fault) {
    struct stat status;
    struct file_stream *file = fstat(fd, &status) == 0 ? malloc(sizeof *file) : NULL;
    if (!file) {
        fault_from_errno(fault, "open the trajectory");
        close(fd);
        return NULL;
    }
    posix_fadvise(fd, 0, 0, POSIX_FADV_SEQUENTIAL);
    *file = (struct file_stream){.stream = {.read = file_read,
                                            .skip = file_skip,
                                            .descriptor = file_descriptor,
                                            .close = file_close,
                                            .size = status.st_size},
                                 .fd = fd};
    return &file->stream;
}
