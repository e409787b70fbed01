#include "server/http/routes.h"

#include "api/assets.h"
#include "core/base/common.h"
#include "server/http/tus.h"

#define ANALYSIS answer_analysis, true, BODY_TRAJECTORY, check_analysis
#define NEW_UPLOAD answer_new_upload, true, BODY_TRAJECTORY, check_new_upload

/* A {name} is what curl -T adds to a URL that ends in a slash. */
static const struct route routes[] = {
    {"POST", "/v1/{analysis}", ANALYSIS},
    {"PUT", "/v1/{analysis}", ANALYSIS},
    {"PUT", "/v1/{analysis}/{name}", ANALYSIS},
    {"GET", "/v1/jobs", answer_job_list, true},
    {"POST", "/v1/jobs", answer_new_job, .body = BODY_JSON},
    {"GET", "/v1/jobs/{id}", answer_job, true},
    {"DELETE", "/v1/jobs/{id}", answer_job_removal},
    {"GET", "/v1/jobs/{id}/result", answer_abridged, true, .lists = omit_parameters},
    {"GET", "/v1/jobs/{id}/result.csv", answer_csv, true},
    {"GET", "/v1/jobs/{id}/result.svg", answer_svg, true},
    {"GET", "/v1/jobs/{id}/result.lammpstrj", answer_lammpstrj, true},
    {"GET", "/v1/jobs/{id}/result.extxyz", answer_extxyz, true},
    {"GET", "/v1/jobs/{id}/events", answer_events},
    {"GET", "/v1/jobs/{id}/accumulator", answer_accumulator},
    {"POST", "/v1/jobs/{id}/cancel", answer_cancel},
    {"POST", "/v1/jobs/{id}/resume", answer_resume},
    {"POST", "/v1/estimate", answer_estimate, .body = BODY_JSON},
    {"GET", "/v1/trajectories", answer_upload_list, true},
    {"POST", "/v1/trajectories", NEW_UPLOAD},
    {"PUT", "/v1/trajectories", NEW_UPLOAD},
    {"PUT", "/v1/trajectories/{name}", NEW_UPLOAD},
    {"OPTIONS", "/v1/trajectories", answer_tus_options, true},
    {"PATCH", "/v1/trajectories/{id}", answer_tus_piece, false, BODY_PIECE, check_tus_piece},
    {"GET", "/v1/trajectories/{id}", answer_upload},
    {"DELETE", "/v1/trajectories/{id}", answer_upload_removal},
    {"GET", "/v1/files", answer_files, true},
    {"POST", "/v1/radial-profile", answer_radial_profile, .body = BODY_ARRAY_JSON},
    {"GET", "/v1/info", answer_info},
    {"GET", "/metrics", answer_metrics},
    {"GET", "/healthz", answer_health, true, .needs_no_token = true},
    {"GET", "/openapi.json", answer_openapi, true},
};

static const struct route dashboard = {"GET", NULL, answer_asset, true, .needs_no_token = true};

const struct route *route_at(size_t index) {
    return index < COUNT_OF(routes) ? &routes[index] : NULL;
}

static bool matches(const char *pattern, struct exchange *exchange) {
    const char *path = exchange->path;
    exchange->analysis = NULL;
    *exchange->id = '\0';
    while (*pattern == '{' || (*pattern && *pattern == *path)) {
        if (*pattern != '{') {
            pattern++;
            path++;
            continue;
        }
        size_t length = strcspn(path, "/");
        snprintf(exchange->id, sizeof exchange->id, "%.*s", (int)length, path);
        if (strncmp(pattern, "{analysis}", strlen("{analysis}")) == 0) {
            exchange->analysis = analysis_named(exchange->id);
            *exchange->id = '\0';
            length = exchange->analysis ? length : 0;
        }
        if (length == 0) {
            return false;
        }
        pattern = strchr(pattern, '}') + 1;
        path += length;
    }
    return !*pattern && (!*path || strcmp(path, "/") == 0);
}

static bool take_or_allow(struct exchange *exchange, const struct route *route) {
    bool is_get = strcmp(route->method, "GET") == 0;
    if (exchange_is(exchange, route->method) || (is_get && exchange_is(exchange, "HEAD"))) {
        exchange->route = route;
        *exchange->allow = '\0';
        return true;
    }
    size_t used = strlen(exchange->allow);
    snprintf(exchange->allow + used, sizeof exchange->allow - used, "%s%s%s", used ? ", " : "",
             route->method, is_get ? ", HEAD" : "");
    return false;
}

bool routes_find(struct exchange *exchange, struct fault *fault) {
    for (const struct route *route = routes; route < routes + COUNT_OF(routes); route++) {
        if (matches(route->pattern, exchange) && take_or_allow(exchange, route)) {
            return true;
        }
    }
    if (!*exchange->allow && asset_at_path(exchange->path) && take_or_allow(exchange, &dashboard)) {
        return true;
    }
    return *exchange->allow
               ? FAIL(fault, FAULT_METHOD_NOT_ALLOWED, "%.200s takes %s, not %s", exchange->path,
                      exchange->allow, exchange->method)
               : FAIL(fault, FAULT_NOT_FOUND, "there is no route %.200s; /openapi.json lists them",
                      exchange->path);
}
