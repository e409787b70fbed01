#include "core/base/file.h"

#include <errno.h>
#include <unistd.h>

bool file_write_at(int fd, const void *bytes, size_t count, uint64_t offset, struct fault *fault) {
    for (size_t done = 0; done < count;) {
        ssize_t step = pwrite(fd, (const char *)bytes + done, count - done, (off_t)(offset + done));
        if (step < 0 && errno != EINTR) {
            return FAIL_ERRNO(fault, "write to the state folder");
        }
        done += step > 0 ? (size_t)step : 0;
    }
    return true;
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
