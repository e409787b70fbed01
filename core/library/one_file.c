#include "core/library/one_file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *name_part(const struct source *source, size_t part) {
    (void)part;
    return ((const struct one_file *)source)->path;
}

static struct stream *open_part(const struct source *source, size_t part, struct fault *fault) {
    const char *path = name_part(source, part);
    /* Without O_NONBLOCK, a named pipe would wait for a writer. */
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (fd < 0) {
        char scratch[128];
        fault_set(fault, errno == ENOENT ? FAULT_NOT_FOUND : FAULT_INTERNAL, NULL, 0,
                  "cannot open %.300s: %s", path, strerror_r(errno, scratch, sizeof scratch));
        return NULL;
    }
    struct stat status;
    if (fstat(fd, &status) == 0 && !S_ISREG(status.st_mode)) {
        close(fd);
        (void)FAIL_INVALID(fault, NULL, "%.300s is not a regular file", path);
        return NULL;
    }
    return stream_from_file(fd, fault);
}

struct one_file one_file_at(const char *path) {
    return (struct one_file){{.parts = 1, .open = open_part, .name = name_part}, path};
}
