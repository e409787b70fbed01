/* The routes about the daemon itself. */
#include "api/assets.h"
#include "api/openapi/openapi.h"
#include "api/text.h"
#include "core/formats/format.h"
#include "server/cluster/launcher.h"
#include "server/http/routes.h"

static json_t *list_limits(const struct settings *settings) {
    return json_pack("{s:I, s:I, s:I, s:I, s:I, s:I, s:i, s:I, s:f, s:f, s:I}", "max_disk",
                     (json_int_t)settings->max_disk, "max_memory", (json_int_t)settings->max_memory,
                     "max_upload", (json_int_t)settings->max_upload, "max_output",
                     (json_int_t)settings->max_output, "max_queue", (json_int_t)settings->max_queue,
                     "max_connections", (json_int_t)settings->max_connections, "max_json",
                     MAX_JSON_BYTES, "idle_seconds", (json_int_t)settings->idle_seconds,
                     "checkpoint_seconds", settings->checkpoint_seconds, "retention_seconds",
                     settings->retention, "max_ranks", (json_int_t)launcher_max_ranks(settings));
}

static json_t *describe_disk(const struct state *state) {
    struct disk_report disk = disk_report(state->disk);
    return json_pack("{s:s, s:I, s:I, s:s?}", "state", disk_state_names[disk.state], "used_bytes",
                     (json_int_t)disk.used, "room_bytes", (json_int_t)disk.room,
                     "network_file_system", state->lock.network);
}

bool answer_info(struct exchange *exchange, struct fault *fault) {
    const struct settings *settings = exchange->service->settings;
    json_t *analyses = json_array(), *formats = json_array();
    for (size_t k = 0; analysis_at(k); k++) {
        json_array_append_new(analyses, json_string(analysis_at(k)->name));
    }
    for (size_t k = 0; format_at(k); k++) {
        json_array_append_new(formats, json_string(format_at(k)->name));
    }
    json_t *info = json_pack(
        "{s:s, s:s, s:I, s:o, s:o, s:o, s:o, s:o}", "version", TRAJD_VERSION, "kernel",
        instructions_name(settings->instructions), "threads", (json_int_t)settings->threads,
        "analyses", analyses, "formats", formats, "data_roots", json_texts(settings->data_roots),
        "limits", list_limits(settings), "disk", describe_disk(&exchange->service->state));
    return (info || FAIL_MEMORY(fault)) && answer_json(exchange, MHD_HTTP_OK, info, fault);
}

/* This route needs no token, so it tells no sizes. */
bool answer_health(struct exchange *exchange, struct fault *fault) {
    enum disk_state disk = disk_report(exchange->service->state.disk).state;
    if (disk == DISK_FULL) {
        return FAIL(fault, FAULT_NO_SPACE,
                    "the daemon runs, but its state folder is full; delete jobs or uploads");
    }
    json_t *health = json_pack("{s:s, s:s}", "status", "ok", "disk", disk_state_names[disk]);
    return (health || FAIL_MEMORY(fault)) && answer_json(exchange, MHD_HTTP_OK, health, fault);
}

bool answer_metrics(struct exchange *exchange, struct fault *fault) {
    size_t size;
    char *text = metrics_text(&exchange->site->metrics, exchange->service, &size);
    return answer_response(exchange, MHD_HTTP_OK,
                           text ? MHD_create_response_from_buffer(size, text, MHD_RESPMEM_MUST_FREE)
                                : NULL,
                           "text/plain; version=0.0.4; charset=utf-8", fault);
}

bool answer_openapi(struct exchange *exchange, struct fault *fault) {
    const struct asset *shared = asset_at_path("/openapi.json");
    return answer_json(exchange, MHD_HTTP_OK,
                       openapi_document((const char *)shared->bytes, shared->size, fault), fault);
}

bool answer_asset(struct exchange *exchange, struct fault *fault) {
    const struct asset *asset = asset_at_path(exchange->path);
    return (asset || FAIL(fault, FAULT_NOT_FOUND, "there is no file %.200s", exchange->path)) &&
           answer_response(exchange, MHD_HTTP_OK,
                           MHD_create_response_from_buffer(asset->size, (void *)asset->bytes,
                                                           MHD_RESPMEM_PERSISTENT),
                           asset->media_type, fault);
}
