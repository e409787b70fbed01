#include "core/io/whole_file.h"

#include "core/base/file.h"

#include <inttypes.h>

/* The copy may take this share of the memory limit. */
enum { COPY_SHARE = 2 };

static bool copy_all(struct input *input, uint64_t max_memory, const char *kind,
                     struct buffer *copy, struct fault *fault) {
    copy->limit = max_memory / COPY_SHARE;
    struct span more;
    uint64_t size;
    bool fits = input->stream->size < 0 || (uint64_t)input->stream->size <= copy->limit;
    if (fits && (!input_take(input, copy->limit, copy, &size, fault) ||
                 !input_peek(input, 1, &more, fault))) {
        return false;
    }
    return (fits && span_size(more) == 0) ||
           FAIL_LIMIT(
               fault, LIMIT_MEMORY, NULL,
               "%s is not read in order, so this file must fit in %s, half of the memory limit; "
               "give it uncompressed, by path or as a stored upload",
               kind, describe_size((double)copy->limit).text);
}

bool whole_file_open(struct whole_file *file, struct input *input, uint64_t max_memory,
                     const char *kind, struct fault *fault) {
    struct stream *stream = input->stream;
    if (stream->descriptor && stream->size >= 0) {
        *file = (struct whole_file){stream->descriptor(stream), (uint64_t)stream->size};
        return true;
    }
    *file = (struct whole_file){.fd = -1};
    bool ok = copy_all(input, max_memory, kind, &file->copy, fault);
    file->size = file->copy.size;
    return ok;
}

void whole_file_close(struct whole_file *file) {
    buffer_free(&file->copy);
}

bool whole_file_append(const struct whole_file *file, uint64_t offset, uint64_t count,
                       struct buffer *into, struct fault *fault) {
    if (!whole_file_holds(file, offset, count)) {
        return FAIL_MALFORMED(fault, 0,
                              "the file has %" PRIu64 " bytes, but refers to %" PRIu64
                              " at byte %" PRIu64 "; it is cut short or damaged",
                              file->size, count, offset);
    }
    if (file->fd < 0) {
        return buffer_append(into, file->copy.data + offset, (size_t)count, fault);
    }
    if (!buffer_reserve(into, (size_t)count, fault) ||
        !file_read_at(file->fd, into->data + into->size, (size_t)count, offset, fault)) {
        return false;
    }
    into->size += (size_t)count;
    return true;
}
