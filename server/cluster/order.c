#include "server/cluster/order.h"

#include "api/text.h"
#include "core/base/file.h"
#include "server/jobs/state.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

#define TEXT(member)                                                                               \
    { #member, PARAMETER_TEXT, offsetof(struct order, member) }
#define TEXTS(member)                                                                              \
    { #member, PARAMETER_TEXTS, offsetof(struct order, member) }
#define INTEGER(member)                                                                            \
    { #member, PARAMETER_INTEGER, offsetof(struct order, member) }

static const struct parameter fields[] = {
    TEXT(job),           TEXT(folder),           TEXT(stored),
    TEXT(source_name),   TEXT(kernel),           TEXT(kept_source),
    TEXTS(kept_files),   TEXT(kept_source_name), TEXTS(kept_file_names),
    TEXTS(roots),        TEXTS(hidden),          INTEGER(most_threads),
    INTEGER(max_memory), INTEGER(max_output),    {0}};

static json_t *field_to_json(const struct parameter *row, const void *field) {
    switch (row->kind) {
    case PARAMETER_TEXT:
        return json_text(*(const char *const *)field);
    case PARAMETER_TEXTS:
        return json_texts(*(const struct text_list *)field);
    default:
        return json_integer(*(const int64_t *)field);
    }
}

/* The order borrows its texts from the JSON, and owns only the arrays of its lists. */
static bool fields_from_json(struct order *order, const json_t *json, struct fault *fault) {
    for (const struct parameter *row = fields; row->name; row++) {
        const json_t *value = json_object_get(json, row->name);
        void *field = (char *)order + row->offset;
        if (row->kind == PARAMETER_TEXT) {
            *(const char **)field = json_string_value(value);
        } else if (row->kind == PARAMETER_INTEGER) {
            *(int64_t *)field = json_integer_value(value);
        } else {
            struct text_list *list = field;
            list->count = json_array_size(value);
            list->items = calloc(list->count + 1, sizeof *list->items);
            if (!list->items) {
                return FAIL_MEMORY(fault);
            }
            for (size_t k = 0; k < list->count; k++) {
                list->items[k] = json_string_value(json_array_get(value, k));
            }
        }
    }
    return true;
}

json_t *order_list_roots(const struct roots *roots) {
    json_t *list = json_array();
    for (const struct root *root = roots->list; root < roots->list + roots->count; root++) {
        json_array_append_new(list, json_text(*root->given ? root->given : "/"));
    }
    return list;
}

json_t *order_to_json(const struct order *order, const struct request *request, json_t *roots) {
    json_t *json =
        json_pack("{s:s, s:s, s:o}", "version", TRAJD_VERSION, "analysis", request->analysis->name,
                  "parameters", json_deep_copy(request->parameters));
    for (const struct parameter *row = fields; row->name; row++) {
        json_object_set_new(json, row->name, field_to_json(row, (const char *)order + row->offset));
    }
    json_object_set_new(json, "roots", roots);
    return json;
}

bool order_check_request(const struct request *request, struct fault *fault) {
    const char *reason = request->merge.count > 0 ? "merge reads no frames for them to share"
                         : request->follow ? "each would find a growing file at another length"
                         : !request->store ? "with store=false the source passes by only once"
                                           : NULL;
    return !reason || FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "ranks",
                                     "MPI ranks cannot run this job: %s", reason);
}

static bool open_folder(int *folder, const char *path, struct fault *fault) {
    *folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    return *folder >= 0 ||
           FAIL(fault, FAULT_INTERNAL,
                "cannot open %.300s: %s; every node must see --state-dir under the same path", path,
                strerror(errno));
}

static bool open_stored(struct opened_order *opened, struct fault *fault) {
    const struct order *order = &opened->order;
    struct stored *stored = &opened->stored;
    if (!order->stored) {
        return true;
    }
    /* The same descriptor tells the spools that they are already in place. */
    if (strcmp(order->stored, order->folder) == 0) {
        stored->folder = opened->folder;
    } else if (!open_folder(&stored->folder, order->stored, fault)) {
        return false;
    }
    stored->fd = openat(stored->folder, ACCUMULATORS_FILE, O_RDONLY | O_CLOEXEC);
    return stored->fd >= 0 || FAIL_ERRNO(fault, "open the accumulators");
}

static const char *text_at(struct text_list list, size_t index) {
    return index < list.count ? list.items[index] : NULL;
}

static bool open_files(struct opened_order *opened, struct fault *fault) {
    const struct order *order = &opened->order;
    const struct request *request = &opened->request;
    if (!roots_open(&opened->roots, order->roots, fault)) {
        return false;
    }
    for (size_t h = 0; h < order->hidden.count; h++) {
        roots_hide(&opened->roots, order->hidden.items[h]);
    }
    if (!(order->kept_source
              ? files_kept(&opened->source, order->kept_source, order->kept_source_name, fault)
              : files_find(&opened->source, &opened->roots, request->path, "path", fault))) {
        return false;
    }
    struct side_files *side = &opened->side;
    side->list = request_files(request);
    bool ok = true;
    for (size_t f = 0; ok && f < side->list.count; f++) {
        const struct parameter_file *file = &side->list.items[f];
        const char *kept = text_at(order->kept_files, f);
        ok = kept
                 ? files_kept(&side->files[f], kept, text_at(order->kept_file_names, f), fault)
                 : files_find(&side->files[f], &opened->roots, file->given, file->row->name, fault);
    }
    return ok;
}

bool order_open(struct opened_order *opened, json_t *json, struct fault *fault) {
    *opened = (struct opened_order){.json = json, .stored = {-1, -1}, .folder = -1};
    const struct order *order = &opened->order;
    const char *version = json_text_of(json, "version");
    if (!version || strcmp(version, TRAJD_VERSION) != 0) {
        return FAIL(fault, FAULT_INTERNAL,
                    "trajd-mpi is version " TRAJD_VERSION ", but the job comes from version %.20s",
                    version ? version : "unknown");
    }
    const struct analysis *analysis = request_take_analysis(json, fault);
    json_t *given = json_object_get(json, "parameters");
    bool has_body = !json_text_of(given, "path") && !json_text_of(given, "trajectory") &&
                    !json_text_of(given, "url");
    return analysis && fields_from_json(&opened->order, json, fault) &&
           request_open(&opened->request, analysis, given, has_body, fault) &&
           open_folder(&opened->folder, order->folder, fault) && open_stored(opened, fault) &&
           open_files(opened, fault);
}

void order_close(struct opened_order *opened) {
    if (!opened->json) {
        return;
    }
    files_close(&opened->source);
    side_files_close(&opened->side);
    roots_close(&opened->roots);
    if (opened->stored.folder != opened->folder) {
        file_close_if_open(&opened->stored.folder);
    }
    file_close_if_open(&opened->stored.fd);
    file_close_if_open(&opened->folder);
    request_close(&opened->request);
    free(opened->order.kept_files.items);
    free(opened->order.kept_file_names.items);
    free(opened->order.roots.items);
    free(opened->order.hidden.items);
    json_decref(opened->json);
}

struct run_setup order_setup(const struct opened_order *opened) {
    struct run_setup setup = request_setup(&opened->request);
    setup.source = &opened->source.source;
    setup.files = side_files_sources(&opened->side);
    setup.origin = opened->stored.folder == opened->folder ? RUN_RESUME : setup.origin;
    setup.stored = &opened->stored;
    setup.stored_count = opened->order.stored != NULL;
    setup.folder = opened->folder;
    setup.max_output = (uint64_t)opened->order.max_output;
    return setup;
}
