#include "server/http/accumulator_download.h"

#include "api/results/json.h"
#include "api/url_secrets.h"
#include "core/base/common.h"
#include "core/base/file.h"
#include "core/store/archive.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

static const char ABOUT[] = "run.about";

struct accumulator_file {
    struct document document;
    int fd;
    uint64_t size, sent;
    struct buffer about; /* replaces the bytes at `about_offset`, unless it is empty */
    uint64_t about_offset;
    uint32_t checksum;
};

/* The section must keep its length. Spaces fill it up, and where the masks are longer than their
 * secrets, the whole URLs give way. */
static bool mask_about(struct buffer *about, struct fault *fault) {
    json_t *tree = json_loadb(about->data, about->size, 0, NULL);
    json_t *parameters = json_object_get(tree, "parameters");
    struct buffer text = {0};
    parameters_mask(parameters);
    bool ok = parameters && json_append_line(&text, tree, fault);
    if (ok && text.size > about->size) {
        json_object_del(parameters, "url");
        json_object_del(parameters, "callback");
        text.size = 0;
        ok = json_append_line(&text, tree, fault);
    }
    ok = (ok && text.size <= about->size) ||
         FAIL(fault, FAULT_CONFLICT, "cannot mask the secrets in this accumulator file");
    if (ok) {
        memset(about->data, ' ', about->size);
        memcpy(about->data, text.data, text.size);
    }
    buffer_free(&text);
    json_decref(tree);
    return ok;
}

/* Opening the archive checks it, so that a new checksum never vouches for a damaged file. */
static bool prepare_masking(struct accumulator_file *file, struct fault *fault) {
    struct archive *archive = archive_open(file->fd, fault);
    size_t size = archive ? archive_count(archive, ABOUT) : 0;
    bool ok = archive && buffer_reserve(&file->about, size + 1, fault);
    if (ok) {
        archive_get(archive, ABOUT, ELEMENT_BYTE, file->about.data, size);
        file->about.size = size;
        file->about_offset = archive_offset(archive, ABOUT);
        ok = archive_check(archive, fault) && mask_about(&file->about, fault);
    }
    archive_free(archive);
    return ok;
}

static void overlay_about(const struct accumulator_file *file, char *piece, size_t count) {
    uint64_t begin = max_size(file->sent, file->about_offset);
    uint64_t end = min_size(file->sent + count, file->about_offset + file->about.size);
    if (begin < end) {
        memcpy(piece + (begin - file->sent), file->about.data + (begin - file->about_offset),
               end - begin);
    }
}

static bool next_piece(struct document *document, struct buffer *into, bool *ended,
                       struct fault *fault) {
    struct accumulator_file *file = (struct accumulator_file *)document;
    bool is_masked = file->about.size > 0;
    uint64_t end = file->size - (is_masked ? sizeof file->checksum : 0);
    size_t count = min_size(end - file->sent, DOCUMENT_PIECE_BYTES);
    if (!buffer_reserve(into, count, fault) ||
        !file_read_at(file->fd, into->data + into->size, count, file->sent, fault)) {
        return false;
    }
    if (is_masked) {
        char *piece = into->data + into->size;
        overlay_about(file, piece, count);
        file->checksum = (uint32_t)crc32_z(file->checksum, (const Bytef *)piece, count);
    }
    into->size += count;
    file->sent += count;
    *ended = file->sent == end;
    return !*ended || !is_masked ||
           buffer_append(into, &file->checksum, sizeof file->checksum, fault);
}

static void close_download(struct document *document) {
    struct accumulator_file *file = (struct accumulator_file *)document;
    close(file->fd);
    buffer_free(&file->about);
    free(file);
}

struct document *accumulator_download(int fd, bool may_hold_secrets, uint64_t *size,
                                      struct fault *fault) {
    struct accumulator_file *file = malloc(sizeof *file);
    if (!file) {
        close(fd);
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    off_t end = lseek(fd, 0, SEEK_END);
    *size = (uint64_t)end;
    *file = (struct accumulator_file){
        {"application/octet-stream", next_piece, close_download}, fd, *size};
    if ((end >= 0 || FAIL_ERRNO(fault, "read the accumulators")) &&
        (!may_hold_secrets || prepare_masking(file, fault))) {
        return &file->document;
    }
    close_download(&file->document);
    return NULL;
}
