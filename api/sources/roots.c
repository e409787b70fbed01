#include "api/sources/roots.h"

#include "api/sources/latin1.h"
#include "core/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Resolves ., .. and doubled slashes in an absolute path by its spelling alone. */
static void tidy(char *path) {
    char *end = path;
    for (const char *at = path; *(at += strspn(at, "/"));) {
        size_t length = strcspn(at, "/");
        if (length == 2 && at[0] == '.' && at[1] == '.') {
            while (end > path && *--end != '/') {
            }
        } else if (length != 1 || at[0] != '.') {
            *end++ = '/';
            memmove(end, at, length);
            end += length;
        }
        at += length;
    }
    *end = '\0';
}

static bool open_root(struct root *root, const char *folder, struct fault *fault) {
    struct stat status;
    root->real = realpath(folder, NULL);
    if (!root->real || stat(root->real, &status) != 0) {
        return FAIL_INVALID(fault, NULL, "cannot use --data-root %s: %s", folder, strerror(errno));
    }
    if (!S_ISDIR(status.st_mode)) {
        return FAIL_INVALID(fault, NULL, "--data-root %s is not a folder", folder);
    }
    root->given = strdup(*folder == '/' ? folder : root->real);
    if (!root->given) {
        return FAIL_MEMORY(fault);
    }
    tidy(root->given);
    tidy(root->real);
    return true;
}

bool roots_open(struct roots *roots, struct text_list folders, struct fault *fault) {
    *roots = (struct roots){calloc(folders.count + 1, sizeof *roots->list)};
    bool ok = roots->list || FAIL_MEMORY(fault);
    for (; ok && roots->count < folders.count; roots->count++) {
        ok = open_root(&roots->list[roots->count], folders.items[roots->count], fault);
    }
    return ok;
}

bool roots_open_own(struct roots *roots, struct fault *fault) {
    /* Absolute paths must still work after the working folder has been removed. */
    bool ok = roots_open(roots, (struct text_list){(const char *[]){"."}, 1}, fault);
    if (!ok) {
        roots_close(roots);
        ok = roots_open(roots, (struct text_list){0}, fault);
    }
    roots->is_own = true;
    return ok;
}

void roots_close(struct roots *roots) {
    for (size_t r = 0; r < roots->count; r++) {
        free(roots->list[r].given);
        free(roots->list[r].real);
    }
    free(roots->list);
    secret_files_close(&roots->secrets);
    *roots = (struct roots){0};
}

void roots_hide(struct roots *roots, const char *path) {
    secret_files_add(&roots->secrets, path);
}

static bool lies_under(const char *path, const char *folder) {
    size_t length = strlen(folder);
    return strncmp(path, folder, length) == 0 && (path[length] == '/' || path[length] == '\0');
}

static bool is_spelt_under(const char *path, const char *folder) {
    char shown[PATH_MAX];
    return lies_under(path, folder) || (latin1_shown(folder, shown) && lies_under(path, shown));
}

static bool is_inside(const struct roots *roots, const char *path, bool real_only) {
    for (const struct root *root = roots->list; root < roots->list + roots->count; root++) {
        if (real_only ? lies_under(path, root->real)
                      : is_spelt_under(path, root->real) || is_spelt_under(path, root->given)) {
            return true;
        }
    }
    return roots->is_own;
}

bool roots_expand(const struct roots *roots, const char *path, size_t choice, char full[PATH_MAX]) {
    size_t choices = *path == '/' ? 1 : roots->count;
    for (size_t r = 0; r < choices; r++) {
        int length = *path == '/' ? snprintf(full, PATH_MAX, "%s", path)
                                  : snprintf(full, PATH_MAX, "%s/%s", roots->list[r].real, path);
        char tidied[PATH_MAX];
        snprintf(tidied, sizeof tidied, "%s", full);
        tidy(tidied);
        if (length < PATH_MAX && is_inside(roots, tidied, false) && choice-- == 0) {
            return true;
        }
    }
    return false;
}

static bool fail_outside(const char *shown, struct fault *fault) {
    return FAIL(fault, FAULT_FORBIDDEN,
                "%.300s leads outside the data roots; upload the file, or add a --data-root",
                shown);
}

bool roots_check_spelling(const struct roots *roots, const char *path, struct fault *fault) {
    char full[PATH_MAX];
    if (roots->is_own) {
        return roots_expand(roots, path, 0, full) ||
               FAIL(fault, FAULT_NOT_FOUND, "there is no file %.300s", path);
    }
    if (roots->count == 0) {
        return FAIL(fault, FAULT_FORBIDDEN,
                    "this daemon has no --data-root, so it reads no paths; upload the file");
    }
    return roots_expand(roots, path, 0, full) || fail_outside(path, fault);
}

static bool fail_open(const struct roots *roots, const char *shown, struct fault *fault) {
    if (roots->is_own) {
        return FAIL(fault, errno == EACCES || errno == EPERM ? FAULT_FORBIDDEN : FAULT_NOT_FOUND,
                    "cannot read %.300s: %s", shown, strerror(errno));
    }
    if (errno == EACCES || errno == EPERM) {
        return FAIL(fault, FAULT_FORBIDDEN, "the daemon's user may not read %.300s", shown);
    }
    if (errno == ENOENT || errno == ENOTDIR || errno == ELOOP || errno == ENAMETOOLONG) {
        return FAIL(fault, FAULT_NOT_FOUND, "there is no %.300s under the data roots", shown);
    }
    return FAIL_ERRNO(fault, "open the path");
}

static bool check_place(const struct roots *roots, int place, const char *link, const char *shown,
                        struct stat *status, struct fault *fault) {
    char real[PATH_MAX + 1];
    ssize_t length = readlink(link, real, PATH_MAX);
    if (length < 0 || fstat(place, status) != 0) {
        return FAIL_ERRNO(fault, "follow the path through /proc");
    }
    real[length] = '\0';
    if (length == PATH_MAX || !is_inside(roots, real, true)) {
        return fail_outside(shown, fault);
    }
    if (secret_files_include(&roots->secrets, real, link, status)) {
        return FAIL(fault, FAULT_FORBIDDEN, "%.300s is one of the daemon's secrets", shown);
    }
    return S_ISREG(status->st_mode) || S_ISDIR(status->st_mode) ||
           FAIL(fault, FAULT_FORBIDDEN, "%.300s is a device, a socket or a FIFO%s", shown,
                roots->is_own ? ", and not a file"
                              : "; send a stream as the body, with store=false");
}

bool roots_reach(const struct roots *roots, const char *full, const char *shown,
                 struct stat *status, int *fd, struct fault *fault) {
    int place = open(full, O_PATH | O_CLOEXEC);
    if (place < 0 && errno == ENOENT) {
        char on_disk[PATH_MAX];
        bool is_respelt = latin1_on_disk(full, on_disk);
        errno = ENOENT;
        place = is_respelt ? open(on_disk, O_PATH | O_CLOEXEC) : -1;
    }
    if (place < 0) {
        return fail_open(roots, shown, fault);
    }
    char link[40];
    snprintf(link, sizeof link, "/proc/self/fd/%d", place);
    bool ok = check_place(roots, place, link, shown, status, fault);
    if (ok && fd) {
        *fd = open(link, O_RDONLY | O_CLOEXEC);
        ok = *fd >= 0 || fail_open(roots, shown, fault);
    }
    close(place);
    return ok;
}

bool roots_find(const struct roots *roots, const char *path, char full[PATH_MAX],
                struct stat *status, int *fd, struct fault *fault) {
    if (!roots_check_spelling(roots, path, fault)) {
        return false;
    }
    for (size_t choice = 0; roots_expand(roots, path, choice, full); choice++) {
        if (roots_reach(roots, full, path, status, fd, fault)) {
            return true;
        }
        if (fault->code != FAULT_NOT_FOUND) {
            break;
        }
    }
    return false;
}
