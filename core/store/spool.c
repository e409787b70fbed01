#include "core/store/spool.h"

#include "core/base/common.h"
#include "core/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

static struct spool_file name_with(const char *prefix, const struct spool *spool) {
    struct spool_file file;
    snprintf(file.name, sizeof file.name, "%s%s.spool", prefix ? prefix : "", spool->name);
    return file;
}

struct spool_file spool_file_name(const struct spool *spool) {
    return name_with(spool->prefix, spool);
}

/* The archive adds the prefix itself. */
static struct spool_file section_name(const struct spool *spool) {
    return name_with(NULL, spool);
}

static bool open_file(struct spool *spool, int folder, int flags, struct fault *fault) {
    spool->fd = openat(folder, spool_file_name(spool).name, flags | O_CLOEXEC, 0600);
    spool->is_open = spool->fd >= 0;
    return spool->is_open || FAIL_ERRNO(fault, "open a file for the result's rows");
}

bool spool_open(struct spool *spool, int folder, uint64_t max_bytes, struct fault *fault) {
    spool->rows = 0;
    spool->max_bytes = max_bytes;
    if (folder == DISCARDING_FOLDER) {
        spool->fd = open("/dev/zero", O_RDWR | O_CLOEXEC);
        spool->is_open = spool->fd >= 0;
        return spool->is_open || FAIL_ERRNO(fault, "open /dev/zero");
    }
    spool->is_unnamed = folder == UNNAMED_FOLDER;
    if (spool->is_unnamed) {
        spool->fd = file_open_unnamed(fault);
        spool->is_open = spool->fd >= 0;
        return spool->is_open;
    }
    /* The old file is not truncated, since an earlier result may still be downloading from it. */
    unlinkat(folder, spool_file_name(spool).name, 0);
    return open_file(spool, folder, O_RDWR | O_CREAT | O_EXCL, fault);
}

void spool_close(struct spool *spool) {
    if (spool->is_open) {
        close(spool->fd);
    }
    spool->is_open = false;
}

bool spool_restart(struct spool *spool, int folder, struct fault *fault) {
    bool was_open = spool->is_open;
    spool_close(spool);
    return !was_open || spool_open(spool, folder, spool->max_bytes, fault);
}

bool spool_write_at(const struct spool *spool, const void *bytes, size_t count, uint64_t offset,
                    struct fault *fault) {
    if (offset > spool->max_bytes || count > spool->max_bytes - offset) {
        return FAIL_LIMIT(
            fault, LIMIT_OUTPUT, NULL,
            "%s grows past the output limit, which is %s; ask for fewer frames or atoms, or "
            "raise it",
            spool->name, describe_size((double)spool->max_bytes).text);
    }
    return (spool->is_unnamed ? file_write_unnamed : file_write_at)(spool->fd, bytes, count, offset,
                                                                    fault);
}

bool spool_read_at(const struct spool *spool, void *bytes, size_t count, uint64_t offset,
                   struct fault *fault) {
    return file_read_at(spool->fd, bytes, count, offset, fault);
}

bool spool_append(struct spool *spool, const void *rows, size_t count, struct fault *fault) {
    size_t size = spool_row_size(spool);
    uint64_t offset = spool->rows * size;
    if (!spool_write_at(spool, rows, count * size, offset, fault)) {
        return false;
    }
    spool->rows += count;
    /* Writing to disk starts while the job computes, so that little is left for the final sync. */
    enum { WRITE_BEHIND = 4 << 20 };
    uint64_t from = offset / WRITE_BEHIND, to = spool->rows * size / WRITE_BEHIND;
    if (to > from && !spool->is_unnamed) {
        sync_file_range(spool->fd, (off_t)(from * WRITE_BEHIND),
                        (off_t)((to - from) * WRITE_BEHIND), SYNC_FILE_RANGE_WRITE);
    }
    return true;
}

bool spool_append_spool(struct spool *spool, const struct spool *other, struct fault *fault) {
    char chunk[64 << 10];
    uint64_t bytes = other->rows * spool_row_size(other), end = spool->rows * spool_row_size(spool);
    for (uint64_t at = 0; at < bytes; at += sizeof chunk) {
        size_t here = min_size(bytes - at, sizeof chunk);
        if (!spool_read_at(other, chunk, here, at, fault) ||
            !spool_write_at(spool, chunk, here, end + at, fault)) {
            return false;
        }
    }
    spool->rows += other->rows;
    return true;
}

bool spool_save(const struct spool *spool, struct archive *archive, struct fault *fault) {
    archive_put_integer(archive, section_name(spool).name, (int64_t)spool->rows);
    /* A discarding spool cannot be synced, and gives EINVAL. */
    return fdatasync(spool->fd) == 0 || errno == EINVAL ||
           FAIL_ERRNO(fault, "write the result's rows");
}

static bool open_saved(struct spool *spool, struct archive *archive, int folder, int flags,
                       struct fault *fault) {
    struct spool_file file = section_name(spool);
    spool->rows = (uint64_t)archive_get_integer(archive, file.name, 0, INT64_MAX);
    struct stat status;
    if (!archive_check(archive, fault) || !open_file(spool, folder, flags, fault)) {
        return false;
    }
    size_t size = max_size(1, spool_row_size(spool));
    return (fstat(spool->fd, &status) == 0 && (uint64_t)status.st_size / size >= spool->rows) ||
           FAIL(fault, FAULT_CONFLICT, "%s is damaged: it has lost rows", file.name);
}

bool spool_load(struct spool *spool, struct archive *archive, int saved_folder, int folder,
                uint64_t max_bytes, struct fault *fault) {
    spool->max_bytes = max_bytes;
    if (saved_folder == folder) {
        return open_saved(spool, archive, folder, O_RDWR, fault);
    }
    struct spool saved = {spool->name, spool->layout, spool->repeat, .prefix = spool->prefix};
    bool ok = open_saved(&saved, archive, saved_folder, O_RDONLY, fault) &&
              spool_open(spool, folder, max_bytes, fault) &&
              (folder == DISCARDING_FOLDER || spool_append_spool(spool, &saved, fault));
    spool->rows = saved.rows;
    spool_close(&saved);
    return ok;
}
