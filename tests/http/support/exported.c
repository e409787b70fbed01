#include "tests/http/support/exported.h"

#include <stdlib.h>

json_t *run(const char *call) {
    return expect(200, CALL("POST", text_of("/v1/%s", call)));
}

struct reply ask(const json_t *result, const char *rest) {
    return CALL("GET", job_route(text_at(result, "job"), text_of("/result%s", rest)));
}

void save(const json_t *result, const char *file, const char *query) {
    struct reply reply = ask(result, text_of("%s?%s", strrchr(file, '.'), query));
    ck_assert_msg(reply.status == 200, "%s: %s", file, reply.body);
    write_bytes(file, reply.body, reply.size);
}

json_t *read_back(const char *files) {
    return parse(shell(
        NULL,
        text_of(TEST_PYTHON " -W ignore '" SOURCE_ROOT "/tests/http/read_exports.py' %s", files)));
}

static json_t *flattened(json_t *value, json_t *into) {
    for (size_t k = 0; k < json_array_size(value); k++) {
        flattened(json_array_get(value, k), into);
    }
    if (!json_is_array(value)) {
        json_array_append(into, value);
    }
    return into;
}

void assert_column(const json_t *files, const char *column, const json_t *result, const char *path,
                   size_t repeat, size_t rows) {
    json_t *values = flattened(json_at(result, path), json_keep(json_array()));
    json_t *cells = json_at(files, column);
    ck_assert_uint_eq(json_array_size(cells), rows);
    for (size_t row = 0; row < rows; row++) {
        const char *cell = json_string_value(json_array_get(cells, row));
        json_t *value = json_array_get(values, row / repeat % json_array_size(values));
        if (json_is_null(value) ? *cell
                                : !*cell || strtod(cell, NULL) != json_number_value(value)) {
            ck_abort_msg("%s has '%s' in row %zu", column, cell, row);
        }
    }
}

void assert_plain_column(const json_t *files, const char *column, const json_t *result,
                         const char *path) {
    assert_column(files, column, result, path, 1, length_at(result, path));
}
