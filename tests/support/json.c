#include "tests/support/json.h"

#include "tests/support/suite.h"

#include <stdlib.h>

static const char *shown(const json_t *value) {
    char *text = json_dumps(value, JSON_ENCODE_ANY);
    json_t *kept = json_keep(json_string(text ? text : "nothing"));
    free(text);
    return json_string_value(kept);
}

json_t *json_find(const json_t *root, const char *path) {
    json_t *value = (json_t *)root;
    while (*path && value) {
        size_t length = strcspn(path, "/");
        value = json_is_array(value) ? json_array_get(value, strtoul(path, NULL, 10))
                                     : json_object_getn(value, path, length);
        path += length + (path[length] == '/');
    }
    return value;
}

static json_t *expect(const json_t *root, const char *path, bool found, const char *kind) {
    if (!found) {
        ck_abort_msg("no %s at '%s' in %.1500s", kind, path, shown(root));
    }
    return json_find(root, path);
}

json_t *json_at(const json_t *root, const char *path) {
    return expect(root, path, json_find(root, path), "value");
}

double number_at(const json_t *root, const char *path) {
    return json_number_value(expect(root, path, json_is_number(json_at(root, path)), "number"));
}

int64_t integer_at(const json_t *root, const char *path) {
    return json_integer_value(expect(root, path, json_is_integer(json_at(root, path)), "integer"));
}

const char *text_at(const json_t *root, const char *path) {
    return json_string_value(expect(root, path, json_is_string(json_at(root, path)), "string"));
}

size_t length_at(const json_t *root, const char *path) {
    return json_array_size(expect(root, path, json_is_array(json_at(root, path)), "array"));
}

bool has_warning(const json_t *result, const char *code) {
    for (size_t w = 0; w < length_at(result, "warnings"); w++) {
        if (strcmp(text_at(json_array_get(json_at(result, "warnings"), w), "code"), code) == 0) {
            return true;
        }
    }
    return false;
}

void assert_problem(const json_t *answer, const char *code, const char *mention) {
    ck_assert_msg(strcmp(text_at(answer, "code"), code) == 0, "expected %s: %.900s", code,
                  shown(answer));
    ASSERT_CONTAINS(text_at(answer, "detail"), mention);
}

void assert_same_result(const json_t *a, const json_t *b) {
    ck_assert_int_eq(integer_at(a, "frames"), integer_at(b, "frames"));
    ck_assert_uint_eq(json_object_size(a), json_object_size(b));
    const char *key;
    json_t *value;
    json_object_foreach((json_t *)a, key, value) {
        bool is_origin = !strcmp(key, "job") || !strcmp(key, "parameters") ||
                         !strcmp(key, "source") || !strcmp(key, "provenance");
        if (!is_origin && !json_equal(value, json_at(b, key))) {
            ck_abort_msg("%s differs: %.600s and %.600s", key, shown(value),
                         shown(json_at(b, key)));
        }
    }
}

json_t *json_keep(json_t *value) {
    static json_t *kept;
    kept = kept ? kept : json_array();
    json_array_append_new(kept, value);
    return value;
}
