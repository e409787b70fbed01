#include "api/sources/secret_files.h"

#include "core/base/file.h"
#include "core/io/span.h"

#include <ctype.h>
#include <fcntl.h>

/* A copy may differ by this many bytes of white space. */
enum { MAX_SECRET_BYTES = 1 << 20, SPACE_BYTES = 8 };

/* Leaves `content` without white space at its ends. */
static bool read_trimmed(const char *path, size_t size, struct buffer *content) {
    struct fault unused;
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    bool ok = fd >= 0 && buffer_reserve(content, size + 1, &unused) &&
              file_read_at(fd, content->data, size, 0, &unused);
    file_close_if_open(&fd);
    if (ok) {
        struct span text = {content->data, content->data + size};
        while (text.begin < text.end && isspace((unsigned char)*text.begin)) {
            text.begin++;
        }
        while (text.begin < text.end && isspace((unsigned char)text.end[-1])) {
            text.end--;
        }
        content->size = span_size(text);
        memmove(content->data, text.begin, content->size);
    }
    return ok;
}

void secret_files_add(struct secret_files *secrets, const char *path) {
    if (!path || secrets->count == MAX_HIDDEN_FILES) {
        return;
    }
    struct secret_file *file = &secrets->files[secrets->count++];
    struct stat status;
    file->path = path;
    /* A secret that came through a pipe cannot be read again. */
    if (stat(path, &status) == 0 && S_ISREG(status.st_mode) && status.st_size <= MAX_SECRET_BYTES) {
        read_trimmed(path, (size_t)status.st_size, &file->content);
    }
}

void secret_files_close(struct secret_files *secrets) {
    while (secrets->count > 0) {
        buffer_free(&secrets->files[--secrets->count].content);
    }
}

static bool is_at_path(const struct secret_file *file, const struct stat *status) {
    struct stat now;
    return stat(file->path, &now) == 0 && now.st_dev == status->st_dev &&
           now.st_ino == status->st_ino;
}

static bool is_copy(const struct secret_file *file, const char *handle, size_t size) {
    struct buffer other = {0};
    bool is_same = file->content.size > 0 && size >= file->content.size &&
                   size <= file->content.size + SPACE_BYTES && read_trimmed(handle, size, &other) &&
                   memmem(other.data, other.size, file->content.data, file->content.size);
    buffer_free(&other);
    return is_same;
}

/* The database holds the credentials of URLs, and so may accumulators that trajd 0.1.0 wrote. */
static bool holds_credentials(const char *state, const char *real) {
    if (!state || !span_starts_with(span_of(real), state)) {
        return false;
    }
    struct span rest = span_of(real + strlen(state));
    return span_starts_with(rest, "/trajd.db") ||
           (span_starts_with(rest, "/jobs/") && strstr(rest.begin, "/accumulators"));
}

bool secret_files_include(const struct secret_files *secrets, const char *real, const char *handle,
                          const struct stat *status) {
    for (size_t f = 0; f < secrets->count && S_ISREG(status->st_mode); f++) {
        const struct secret_file *file = &secrets->files[f];
        if (is_at_path(file, status) || is_copy(file, handle, (size_t)status->st_size)) {
            return true;
        }
    }
    return holds_credentials(secrets->state, real);
}
