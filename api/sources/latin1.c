#include "api/sources/latin1.h"

#include "api/text.h"
#include "core/base/file.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

static bool is_ascii(const char *text) {
    while (*text && (unsigned char)*text < 0x80) {
        text++;
    }
    return !*text;
}

bool latin1_shown(const char *path, char shown[PATH_MAX]) {
    json_t *text = is_ascii(path) ? NULL : json_text(path);
    bool differs = text && snprintf(shown, PATH_MAX, "%s", json_string_value(text)) < PATH_MAX &&
                   strcmp(shown, path) != 0;
    json_decref(text);
    return differs;
}

/* The name on disk is shorter than the one shown, and takes its place. */
static bool take_unless_other(void *wanted, const char *name) {
    char shown[PATH_MAX];
    if (!latin1_shown(name, shown) || strcmp(shown, wanted) != 0) {
        return true;
    }
    memcpy(wanted, name, strlen(name) + 1);
    return false;
}

bool latin1_on_disk(const char *shown, char path[PATH_MAX]) {
    if (is_ascii(shown) || strlen(shown) >= PATH_MAX) {
        return false;
    }
    char *end = path;
    for (const char *at = shown; *at == '/';) {
        size_t length = strcspn(++at, "/");
        char name[PATH_MAX];
        snprintf(name, sizeof name, "%.*s", (int)length, at);
        at += length;
        end = stpcpy(end, "/");
        struct stat status;
        int folder = is_ascii(name) ? -1 : open(path, O_PATH | O_DIRECTORY | O_CLOEXEC);
        if (folder >= 0 && fstatat(folder, name, &status, AT_SYMLINK_NOFOLLOW) != 0) {
            folder_each(folder, take_unless_other, name);
        }
        file_close_if_open(&folder);
        end = stpcpy(end, name);
    }
    return end > path && strcmp(path, shown) != 0;
}
