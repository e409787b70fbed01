#include "api/problem.h"

#include "api/text.h"

static const struct {
    const char *code;
    int status;
    const char *title; /* the status's standard phrase, as the type about:blank requires */
} problems[FAULT_CODES] = {
    [FAULT_NONE] = {"internal_error", 500, "Internal Server Error"},
    [FAULT_INVALID_PARAMETER] = {"invalid_parameter", 400, "Bad Request"},
    [FAULT_INVALID_JSON] = {"invalid_json", 400, "Bad Request"},
    [FAULT_UNAUTHORIZED] = {"unauthorized", 401, "Unauthorized"},
    [FAULT_FORBIDDEN] = {"forbidden", 403, "Forbidden"},
    [FAULT_NOT_FOUND] = {"not_found", 404, "Not Found"},
    [FAULT_METHOD_NOT_ALLOWED] = {"method_not_allowed", 405, "Method Not Allowed"},
    [FAULT_CONFLICT] = {"conflict", 409, "Conflict"},
    [FAULT_TOO_LARGE] = {"too_large", 413, "Content Too Large"},
    [FAULT_QUEUE_FULL] = {"queue_full", 429, "Too Many Requests"},
    [FAULT_NO_SPACE] = {"no_space", 507, "Insufficient Storage"},
    [FAULT_UNKNOWN_FORMAT] = {"unknown_format", 422, "Unprocessable Content"},
    [FAULT_MALFORMED_TRAJECTORY] = {"malformed_trajectory", 422, "Unprocessable Content"},
    [FAULT_ATOMS_CHANGED] = {"atoms_changed", 422, "Unprocessable Content"},
    [FAULT_TOO_FEW_FRAMES] = {"too_few_frames", 422, "Unprocessable Content"},
    [FAULT_TOO_FEW_ATOMS] = {"too_few_atoms", 422, "Unprocessable Content"},
    [FAULT_IMPOSSIBLE_REQUEST] = {"impossible_request", 422, "Unprocessable Content"},
    [FAULT_INTERNAL] = {"internal_error", 500, "Internal Server Error"},
};

int problem_status(enum fault_code code) {
    return problems[code].status;
}

struct fault problem_with_flag(const struct fault *fault) {
    struct fault named = *fault;
    fault_name_limit(&named, "--max-memory", "--max-output");
    return named;
}

json_t *problem_from_fault(const struct fault *fault) {
    json_t *problem =
        json_pack("{s:s, s:s, s:i, s:s, s:o}", "type", "about:blank", "title",
                  problems[fault->code].title, "status", problem_status(fault->code), "code",
                  problems[fault->code].code, "detail", json_text(problem_with_flag(fault).detail));
    if (fault->parameter[0]) {
        json_object_set_new(problem, "parameter", json_text(fault->parameter));
    }
    if (fault->frame >= 0) {
        json_object_set_new(problem, "frame", json_integer(fault->frame));
    }
    if (fault->line > 0) {
        json_object_set_new(problem, "line", json_integer(fault->line));
    }
    return problem;
}
