#include "server/jobs/uploads.h"

#include "api/sources/files.h"
#include "api/text.h"
#include "core/trajectory/describe.h"
#include "server/jobs/listing.h"
#include "server/log.h"

#include <fcntl.h>
#include <unistd.h>

struct look {
    const struct source *source;
    const struct format *format;
    struct reader_context context;
    struct description description;
    struct fault *fault;
    bool ok;
};

static void look_inside(void *context) {
    struct look *look = context;
    look->ok = describe_any_file(look->source, look->format, &look->context, &look->description,
                                 look->fault);
}

static bool describe(struct service *service, const struct draft *draft, const char *name,
                     const char *format, struct description *description, struct fault *fault) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/drafts/%s", service->state.path, draft->name.text);
    struct files files;
    struct team team;
    struct warnings warnings;
    team_init(&team, &service->budget, 1);
    warnings_init(&warnings);
    struct look look = {
        &files.source, .fault = fault,
        .context = {&team, type_table_new(), &warnings, service->settings->max_memory}};
    if (files_kept(&files, path, name, fault) && format_choose(format, &look.format, fault) &&
        (look.context.types || FAIL_MEMORY(fault))) {
        planning_run(&service->planning, &team, look_inside, &look, &service->stopping, fault);
    }
    type_table_free(look.context.types);
    warnings_destroy(&warnings);
    files_close(&files);
    *description = look.description;
    return look.ok;
}

json_t *uploads_add(struct service *service, struct draft *draft, const char *name,
                    const char *format, struct fault *fault) {
    const struct state *state = &service->state;
    const char *id = draft->name.text;
    struct description description;
    if (!describe(service, draft, name, format, &description, fault)) {
        return NULL;
    }
    double now = wall_seconds();
    json_t *upload =
        json_pack("{s:s, s:o, s:s, s:I, s:I, s:s}", "id", id, "name", json_text(name), "format",
                  description.format, "atoms", (json_int_t)description.atoms, "bytes",
                  (json_int_t)draft->bytes, "created", describe_time(now).text);
    if (draft_place(draft, state, state->uploads, id, true, fault) &&
        database_write(state->database, true,
                       "INSERT INTO uploads (id, used, upload) VALUES (?, ?, ?)",
                       json_pack("[s, f, O]", id, now, upload), fault)) {
        return upload;
    }
    unlinkat(state->uploads, id, 0);
    json_decref(upload);
    return NULL;
}

bool uploads_link(const struct state *state, int folder, const char *name, struct draft *draft,
                  struct fault *fault) {
    struct stat status;
    if (fstatat(folder, name, &status, 0) != 0) {
        return FAIL_ERRNO(fault, "open the upload");
    }
    bool is_linked = linkat(folder, name, state->scratch, draft->name.text, 0) == 0;
    draft->bytes = is_linked ? (uint64_t)status.st_size : 0;
    draft->fd = openat(state->scratch, draft->name.text,
                       O_RDWR | O_CLOEXEC | (is_linked ? 0 : O_CREAT | O_EXCL), 0600);
    return (draft->fd >= 0 || FAIL_ERRNO(fault, "make a file in the state folder")) &&
           (is_linked || draft_append_file(draft, folder, name, "read the upload", fault));
}

bool uploads_lend(struct service *service, const char *id, struct draft *draft,
                  struct fault *fault) {
    json_t *upload = uploads_get(service, id, fault);
    *draft = (struct draft){-1, id_new()};
    bool ok = upload && uploads_link(&service->state, service->state.uploads, id, draft, fault);
    json_decref(upload);
    return ok;
}

json_t *uploads_get(struct service *service, const char *id, struct fault *fault) {
    json_t *row =
        state_row(&service->state, "SELECT upload FROM uploads WHERE id = ?", id, "upload", fault);
    json_t *upload = json_incref(json_object_get(row, "upload"));
    json_decref(row);
    return upload;
}

json_t *uploads_list(struct service *service, int64_t before, int64_t limit, struct fault *fault) {
    json_t *rows =
        database_read(service->state.database,
                      "SELECT number, upload AS item FROM uploads WHERE number < ? "
                      "ORDER BY number DESC LIMIT ?",
                      json_pack("[I, I]", (json_int_t)before, (json_int_t)limit + 1), fault);
    return listing_page(rows, "trajectories", limit);
}

bool uploads_delete(struct service *service, const char *id, struct fault *fault) {
    pthread_mutex_lock(&service->changing);
    json_t *upload = uploads_get(service, id, fault);
    bool ok = upload && queue_check_unused(&service->queue, id, fault) &&
              database_write(service->state.database, true, "DELETE FROM uploads WHERE id = ?",
                             json_pack("[s]", id), fault);
    pthread_mutex_unlock(&service->changing);
    if (ok) {
        disk_remove(service->state.disk, service->state.uploads, id);
    }
    json_decref(upload);
    return ok;
}

static void touch(struct service *service, const char *id) {
    struct fault unused;
    if (id && id_is_valid(id)) {
        database_write(service->state.database, false, "UPDATE uploads SET used = ? WHERE id = ?",
                       json_pack("[f, s]", wall_seconds(), id), &unused);
    }
}

void uploads_touch(struct service *service, const struct request *request) {
    touch(service, request->trajectory);
    struct parameter_files files = request_files(request);
    for (size_t f = 0; f < files.count; f++) {
        touch(service, files.items[f].given);
    }
}
