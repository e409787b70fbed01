#include "api/sources/pattern.h"

#include "api/sources/latin1.h"
#include "core/base/file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_NAMES = 2000000, MAX_FOLDERS = 100000, MAX_STARS = 8 };

static const char DIGITS[] = "0123456789";

bool names_add(struct names *names, const char *name, struct fault *fault) {
    if (names->count == MAX_NAMES) {
        return FAIL(fault, FAULT_TOO_LARGE, "more than %d files match", MAX_NAMES);
    }
    if (names->count == names->capacity) {
        size_t capacity = 2 * names->capacity + 8;
        char **items = realloc(names->items, capacity * sizeof *items);
        if (!items) {
            return FAIL_MEMORY(fault);
        }
        *names = (struct names){items, names->count, capacity};
    }
    char *copy = strdup(name);
    names->items[names->count] = copy;
    names->count += copy != NULL;
    return copy || FAIL_MEMORY(fault);
}

void names_free(struct names *names) {
    for (size_t n = 0; n < names->count; n++) {
        free(names->items[n]);
    }
    free(names->items);
    *names = (struct names){0};
}

int natural_compare(const char *a, const char *b) {
    for (const char *x = a, *y = b; *x || *y;) {
        if (strspn(x, DIGITS) == 0 || strspn(y, DIGITS) == 0) {
            if (*x != *y) {
                return (unsigned char)*x - (unsigned char)*y;
            }
            x++;
            y++;
            continue;
        }
        x += strspn(x, "0");
        y += strspn(y, "0");
        size_t length = strspn(x, DIGITS), other = strspn(y, DIGITS);
        int order = length == other ? strncmp(x, y, length) : length < other ? -1 : 1;
        if (order != 0) {
            return order;
        }
        x += length;
        y += length;
    }
    return strcmp(a, b);
}

static int compare_items(const void *a, const void *b) {
    return natural_compare(*(char *const *)a, *(char *const *)b);
}

static bool bytes_match(const char *pattern, const char *name) {
    const char *after_star = NULL, *retry = name;
    while (*name) {
        if (*pattern == '*') {
            after_star = ++pattern;
            retry = name;
        } else if (*pattern == *name) {
            pattern++;
            name++;
        } else if (after_star) {
            pattern = after_star;
            name = ++retry;
        } else {
            return false;
        }
    }
    return pattern[strspn(pattern, "*")] == '\0';
}

bool stars_match(const char *pattern, const char *name) {
    char shown[PATH_MAX];
    return bytes_match(pattern, name) || (latin1_shown(name, shown) && bytes_match(pattern, shown));
}

struct folder_listing {
    struct names *names;
    const char *pattern;
    struct fault *fault;
};

static bool add_if_matching(void *context, const char *name) {
    struct folder_listing *listing = context;
    bool is_hidden = *name == '.' && *listing->pattern != '.';
    return is_hidden || !stars_match(listing->pattern, name) ||
           names_add(listing->names, name, listing->fault);
}

bool names_matching(struct names *names, int folder, const char *pattern, struct fault *fault) {
    fault_set(fault, FAULT_INTERNAL, NULL, 0, "cannot list a folder");
    if (!folder_each(folder, add_if_matching, &(struct folder_listing){names, pattern, fault})) {
        return false;
    }
    if (names->count > 0) {
        qsort(names->items, names->count, sizeof *names->items, compare_items);
    }
    return true;
}

struct walk {
    struct names *paths;
    const struct roots *roots;
    size_t folders;
    struct fault *fault;
};

/* `matched` says that the file's name was found in its folder, so a missing file is an error. */
static bool add_file(struct walk *walk, const char *path, bool matched) {
    struct stat status;
    if (!roots_reach(walk->roots, path, path, &status, NULL, walk->fault)) {
        return !matched && walk->fault->code == FAULT_NOT_FOUND;
    }
    return S_ISDIR(status.st_mode) || names_add(walk->paths, path, walk->fault);
}

static bool list_folder(struct walk *walk, const char *folder, const char *pattern,
                        struct names *names) {
    struct stat status;
    int fd = -1;
    if (++walk->folders > MAX_FOLDERS) {
        return FAIL(walk->fault, FAULT_TOO_LARGE, "the pattern leads through more than %d folders",
                    MAX_FOLDERS);
    }
    bool ok = roots_reach(walk->roots, folder, folder, &status, &fd, walk->fault)
                  ? !S_ISDIR(status.st_mode) || names_matching(names, fd, pattern, walk->fault)
                  : walk->fault->code == FAULT_NOT_FOUND;
    file_close_if_open(&fd);
    return ok;
}

static bool walk_from(struct walk *walk, const char *path, size_t literal_bytes) {
    const char *star = strchr(path + literal_bytes, '*');
    if (!star) {
        return add_file(walk, path, path[literal_bytes] == '\0');
    }
    const char *name = (const char *)memrchr(path, '/', (size_t)(star - path)) + 1;
    const char *rest = strchrnul(star, '/');
    char folder[PATH_MAX], next[PATH_MAX];
    snprintf(folder, sizeof folder, "%.*s", (int)(name - path), path);
    snprintf(next, sizeof next, "%.*s", (int)(rest - name), name);
    struct names names = {0};
    bool ok = list_folder(walk, folder, next, &names);
    for (size_t n = 0; ok && n < names.count; n++) {
        int length = snprintf(next, sizeof next, "%s%s%s", folder, names.items[n], rest);
        ok = length < PATH_MAX ? walk_from(walk, next, (size_t)length - strlen(rest))
                               : FAIL(walk->fault, FAULT_TOO_LARGE, "a matching path is too long");
    }
    names_free(&names);
    return ok;
}

bool paths_matching(struct names *paths, const struct roots *roots, const char *pattern,
                    size_t literal_bytes, struct fault *fault) {
    int stars = 0;
    for (const char *at = pattern; *at; at++) {
        stars += *at == '*';
    }
    if (stars > MAX_STARS) {
        return FAIL_INVALID(fault, NULL, "a path may have at most %d stars", MAX_STARS);
    }
    return walk_from(&(struct walk){paths, roots, 0, fault}, pattern, literal_bytes);
}
