/* GET /v1/files lists a folder under the data roots, or with no path the roots themselves. */
#include "api/sources/latin1.h"
#include "api/sources/pattern.h"
#include "api/text.h"
#include "core/base/file.h"
#include "server/http/routes.h"
#include "server/log.h"

enum { MAX_ENTRIES = 10000 };

/* A name in Latin-1 is shown in UTF-8, and another file may have that very name. */
static bool is_shadowed(const struct roots *roots, const char *path, const struct stat *status) {
    char shown[PATH_MAX];
    struct stat reached;
    struct fault unused;
    return latin1_shown(path, shown) &&
           !(roots_reach(roots, shown, shown, &reached, NULL, &unused) &&
             reached.st_dev == status->st_dev && reached.st_ino == status->st_ino);
}

/* Leaves out what a job could not read either, such as a link that leads outside. */
static void add_entry(json_t *entries, const struct roots *roots, const char *path,
                      const char *name) {
    struct stat status;
    struct fault unused;
    if (roots_reach(roots, path, name, &status, NULL, &unused) &&
        !is_shadowed(roots, path, &status)) {
        bool is_folder = S_ISDIR(status.st_mode);
        json_array_append_new(
            entries, json_pack("{s:o, s:o, s:s, s:o, s:s}", "name", json_text(name), "path",
                               json_text(path), "type", is_folder ? "folder" : "file", "bytes",
                               json_count_or_null(is_folder ? -1 : status.st_size), "modified",
                               describe_time((double)status.st_mtime).text));
    }
}

static json_t *listing(const char *path, json_t *entries, bool truncated) {
    return json_pack("{s:o, s:o, s:b}", "path", json_text(path), "entries", entries, "truncated",
                     truncated);
}

static json_t *list_roots(const struct roots *roots) {
    json_t *entries = json_array();
    for (size_t r = 0; r < roots->count; r++) {
        const char *path = *roots->list[r].given ? roots->list[r].given : "/";
        add_entry(entries, roots, path, path);
    }
    return listing(NULL, entries, false);
}

static json_t *list_folder(const struct roots *roots, const char *path, struct fault *fault) {
    char full[PATH_MAX], child[PATH_MAX];
    struct stat status;
    struct names names = {0};
    int folder = -1;
    json_t *answer = NULL;
    if (roots_find(roots, path, full, &status, &folder, fault) &&
        (S_ISDIR(status.st_mode) || FAIL_INVALID(fault, "path", "%.200s is not a folder", path)) &&
        names_matching(&names, folder, "*", fault)) {
        json_t *entries = json_array();
        for (size_t end = strlen(full); end > 0 && full[end - 1] == '/';) {
            full[--end] = '\0';
        }
        for (size_t n = 0; n < names.count && n < MAX_ENTRIES; n++) {
            if (snprintf(child, sizeof child, "%s/%s", full, names.items[n]) < PATH_MAX) {
                add_entry(entries, roots, child, names.items[n]);
            }
        }
        answer = listing(*full ? full : "/", entries, names.count > MAX_ENTRIES);
    } else {
        snprintf(fault->parameter, sizeof fault->parameter, "path");
    }
    names_free(&names);
    file_close_if_open(&folder);
    return answer;
}

bool answer_files(struct exchange *exchange, struct fault *fault) {
    static const struct parameter parameters[] = {{"path", PARAMETER_TEXT, 0, ""}, {0}};
    const struct roots *roots = &exchange->service->roots;
    const char *given = json_text_of(exchange->query, "path"), *path = NULL;
    if (given && !*given) {
        json_object_del(exchange->query, "path");
    }
    bool ok = exchange_options(exchange, parameters, &path, fault) &&
              answer_json(exchange, MHD_HTTP_OK,
                          path ? list_folder(roots, path, fault) : list_roots(roots), fault);
    parameters_free(parameters, &path);
    return ok;
}
