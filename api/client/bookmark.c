#include "api/client/bookmark.h"

#include "api/text.h"
#include "core/base/file.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

static bool make_folder(char folder[PATH_MAX]) {
    const char *cache = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    bool has_cache = cache && *cache;
    if (!has_cache && !(home && *home)) {
        return false;
    }
    snprintf(folder, PATH_MAX, "%s%s", has_cache ? cache : home, has_cache ? "" : "/.cache");
    mkdir(folder, 0700);
    strncat(folder, "/trajctl", PATH_MAX - strlen(folder) - 1);
    return mkdir(folder, 0700) == 0 || access(folder, W_OK) == 0;
}

static unsigned long checksum(const char *text) {
    return crc32_z(0, (const Bytef *)text, strlen(text));
}

static bool take_id(struct bookmark *bookmark, const char *id) {
    bool is_id = id && strlen(id) == UPLOAD_ID_BYTES - 1 && !id[strspn(id, "0123456789abcdef")];
    snprintf(bookmark->id, sizeof bookmark->id, "%s", is_id ? id : "");
    return is_id;
}

void bookmark_open(struct bookmark *bookmark, const char *server, const char *file, json_t *facts) {
    *bookmark = (struct bookmark){.fd = -1, .facts = facts};
    char folder[PATH_MAX], real[PATH_MAX];
    if (!realpath(file, real) || !make_folder(folder)) {
        return;
    }
    json_object_set_new(facts, "file", json_text(real));
    snprintf(bookmark->path, sizeof bookmark->path, "%s/upload-%08lx-%08lx", folder,
             checksum(server), checksum(real));
    bookmark->fd = open(bookmark->path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (bookmark->fd < 0 || flock(bookmark->fd, LOCK_EX | LOCK_NB) != 0) {
        file_close_if_open(&bookmark->fd);
        return;
    }
    json_t *kept = json_loadfd(bookmark->fd, 0, NULL);
    bookmark->is_current = take_id(bookmark, json_text_of(kept, "id")) &&
                           json_equal(facts, json_object_get(kept, "facts"));
    json_decref(kept);
}

bool bookmark_set(struct bookmark *bookmark, const char *id) {
    bookmark->is_current = take_id(bookmark, id);
    json_t *kept = json_pack("{s:s, s:O}", "id", bookmark->id, "facts", bookmark->facts);
    if (bookmark->fd >= 0 && ftruncate(bookmark->fd, 0) == 0 &&
        lseek(bookmark->fd, 0, SEEK_SET) == 0) {
        json_dumpfd(kept, bookmark->fd, JSON_COMPACT);
    }
    json_decref(kept);
    return bookmark->is_current;
}

void bookmark_close(struct bookmark *bookmark) {
    if (bookmark->fd >= 0 && !*bookmark->id) {
        unlink(bookmark->path);
    }
    file_close_if_open(&bookmark->fd);
    json_decref(bookmark->facts);
}
