#include "api/sources/files.h"

#include "api/sources/rank_files.h"
#include "core/base/common.h"
#include "core/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

static const char *name_part(const struct source *source, size_t part) {
    const struct files *files = (const struct files *)source;
    return files->roots  ? files->paths.items[part] + files->root_length
           : files->name ? files->name
                         : "";
}

static bool fail_folder(const char *path, struct fault *fault) {
    return FAIL_INVALID(fault, NULL, "%.250s is a folder; to join its files, write %.250s/*", path,
                        path);
}

static bool reach_part(const struct files *files, size_t part, struct stat *status, int *fd,
                       struct fault *fault) {
    const char *path = files->paths.items[part];
    if (files->roots) {
        return roots_reach(files->roots, path, name_part(&files->source, part), status, fd, fault);
    }
    if (stat(path, status) == 0 && (!fd || (*fd = open(path, O_RDONLY | O_CLOEXEC)) >= 0)) {
        return true;
    }
    return errno == ENOENT ? FAIL(fault, FAULT_NOT_FOUND, "the stored trajectory is gone")
                           : FAIL_ERRNO(fault, "open the stored trajectory");
}

int files_open_part(const struct files *files, size_t part, struct fault *fault) {
    struct stat status;
    int fd = -1;
    if (reach_part(files, part, &status, &fd, fault) && S_ISDIR(status.st_mode)) {
        fail_folder(name_part(&files->source, part), fault);
        file_close_if_open(&fd);
    }
    return fd;
}

static struct stream *open_part(const struct source *source, size_t part, struct fault *fault) {
    int fd = files_open_part((const struct files *)source, part, fault);
    return fd < 0 ? NULL : stream_from_file(fd, fault);
}

static bool measure(struct files *files, struct fault *fault) {
    size_t parts = files->more_pieces ? files->more_pieces[0] : files->paths.count;
    files->source = (struct source){
        .parts = parts, .more_pieces = files->more_pieces, .open = open_part, .name = name_part};
    for (size_t part = 0; part < parts; part++) {
        struct stat status;
        if (!reach_part(files, part, &status, NULL, fault)) {
            return false;
        }
        files->source.bytes += (uint64_t)status.st_size;
    }
    return true;
}

static bool find_one(struct files *files, const char *path, char full[PATH_MAX],
                     struct fault *fault) {
    struct stat status;
    return roots_find(files->roots, path, full, &status, NULL, fault) &&
           (!S_ISDIR(status.st_mode) || fail_folder(path, fault)) &&
           names_add(&files->paths, full, fault);
}

/* Files that have a % in their very names come before those of ranks. */
static bool match_in_root(struct files *files, const char *pattern, const char *full,
                          struct fault *fault) {
    size_t literal_bytes = strlen(full) - strlen(pattern);
    return paths_matching(&files->paths, files->roots, full, literal_bytes, fault) &&
           (files->paths.count > 0 || !strchr(pattern, '%') ||
            rank_files_matching(&files->paths, &files->more_pieces, files->roots, full,
                                literal_bytes, fault));
}

static bool find_many(struct files *files, const char *pattern, char full[PATH_MAX],
                      struct fault *fault) {
    bool ok = roots_check_spelling(files->roots, pattern, fault);
    for (size_t choice = 0; ok && files->paths.count == 0; choice++) {
        ok = roots_expand(files->roots, pattern, choice, full)
                 ? match_in_root(files, pattern, full, fault)
                 : FAIL(fault, FAULT_NOT_FOUND, "no file%s matches %.300s",
                        files->roots->is_own ? "" : " under the data roots", pattern);
    }
    return ok;
}

static bool find_any(struct files *files, const char *path, char full[PATH_MAX],
                     struct fault *fault) {
    if (strchr(path, '*')) {
        return find_many(files, path, full, fault);
    }
    return find_one(files, path, full, fault) ||
           (fault->code == FAULT_NOT_FOUND && strchr(path, '%') &&
            find_many(files, path, full, fault));
}

bool files_find(struct files *files, const struct roots *roots, const char *path,
                const char *parameter, struct fault *fault) {
    char full[PATH_MAX];
    *files = (struct files){.roots = roots};
    if (find_any(files, path, full, fault)) {
        files->root_length = strlen(full) - strlen(path);
        if (measure(files, fault)) {
            return true;
        }
    }
    snprintf(fault->parameter, sizeof fault->parameter, "%s", parameter);
    return false;
}

bool files_kept(struct files *files, const char *path, const char *name, struct fault *fault) {
    *files = (struct files){.name = name ? strdup(name) : NULL};
    return names_add(&files->paths, path, fault) && measure(files, fault);
}

void files_close(struct files *files) {
    names_free(&files->paths);
    free(files->name);
    free(files->more_pieces);
    *files = (struct files){0};
}

bool files_include(const struct files *files, const struct stat *other) {
    for (size_t part = 0; part < files->paths.count; part++) {
        struct stat status;
        if (reach_part(files, part, &status, NULL, &(struct fault){0}) &&
            status.st_dev == other->st_dev && status.st_ino == other->st_ino) {
            return true;
        }
    }
    return false;
}

uint32_t files_digest(const struct files *files) {
    uLong digest = 0;
    for (size_t part = 0; files->roots && part < files->paths.count; part++) {
        struct stat status = {0};
        struct fault unused;
        reach_part(files, part, &status, NULL, &unused);
        const char *name = name_part(&files->source, part);
        int64_t facts[] = {status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec};
        digest = crc32_z(digest, (const Bytef *)name, strlen(name));
        digest = crc32_z(digest, (const Bytef *)facts, sizeof facts);
    }
    return (uint32_t)digest;
}

uint32_t files_digest_start(const struct files *files, uint64_t bytes) {
    /* Writers keep a frame count up to date in the first bytes of DCD, NetCDF and GSD files. */
    enum { HEADER_BYTES = 512, SAMPLE_BYTES = 4096 };
    uint64_t skipped = min_size(bytes, HEADER_BYTES);
    size_t count = min_size(bytes - skipped, SAMPLE_BYTES);
    unsigned char ends[2][SAMPLE_BYTES] = {0};
    struct fault unused;
    int fd = files_open_part(files, 0, &unused);
    bool whole = file_read_at(fd, ends[0], count, skipped, &unused) &&
                 file_read_at(fd, ends[1], count, bytes - count, &unused);
    file_close_if_open(&fd);
    return (uint32_t)crc32_z(whole, &ends[0][0], sizeof ends);
}
