#include "api/results/json.h"

#include "api/results/array.h"
#include "api/text.h"

#include <stdlib.h>

/* Where an array goes into the text. */
struct gap {
    size_t at;
    const json_t *node;
};

struct printer {
    struct buffer *text, *gaps;
    bool indented;
    struct fault *fault;
};

struct json_document {
    struct document document;
    struct result result;
    struct buffer text, gaps;
    size_t sent, gaps_filled;
    struct array *array; /* that is being written */
    uint64_t row;
    size_t column;
};

static bool print(struct printer *printer, const char *text) {
    return buffer_append(printer->text, text, strlen(text), printer->fault);
}

static int print_piece(const char *piece, size_t size, void *context) {
    struct printer *printer = context;
    return buffer_append(printer->text, piece, size, printer->fault) ? 0 : -1;
}

static bool print_plain(struct printer *printer, const json_t *value) {
    if (json_is_real(value)) {
        char number[NUMBER_TEXT_BYTES];
        *write_double(number, json_real_value(value)) = '\0';
        return print(printer, number);
    }
    return json_dump_callback(value, print_piece, printer, JSON_ENCODE_ANY) == 0 ||
           FAIL_MEMORY(printer->fault);
}

static bool print_break(struct printer *printer, int depth) {
    bool ok = !printer->indented || print(printer, "\n");
    for (int level = 0; ok && printer->indented && level < depth; level++) {
        ok = print(printer, "  ");
    }
    return ok;
}

static bool print_value(struct printer *printer, json_t *value, int depth);

static bool print_object(struct printer *printer, json_t *object, int depth) {
    const char *key, *before = "{";
    json_t *value;
    json_object_foreach(object, key, value) {
        json_t *name = json_string(key);
        bool ok = print(printer, before) && print_break(printer, depth + 1) &&
                  print_plain(printer, name) && print(printer, printer->indented ? ": " : ":") &&
                  print_value(printer, value, depth + 1);
        json_decref(name);
        if (!ok) {
            return false;
        }
        before = ",";
    }
    return print_break(printer, depth) && print(printer, "}");
}

static bool print_list(struct printer *printer, json_t *list, int depth) {
    bool tall = json_is_object(json_array_get(list, 0));
    for (size_t k = 0; k < json_array_size(list); k++) {
        if (!print(printer, k ? "," : "[") || (tall && !print_break(printer, depth + 1)) ||
            !print_value(printer, json_array_get(list, k), depth + 1)) {
            return false;
        }
    }
    return (!tall || print_break(printer, depth)) && print(printer, "]");
}

static bool print_value(struct printer *printer, json_t *value, int depth) {
    if (printer->gaps && is_array(value)) {
        struct gap gap = {printer->text->size, value};
        return buffer_append(printer->gaps, &gap, sizeof gap, printer->fault);
    }
    return json_object_size(value) > 0  ? print_object(printer, value, depth)
           : json_array_size(value) > 0 ? print_list(printer, value, depth)
                                        : print_plain(printer, value);
}

bool json_append_line(struct buffer *into, json_t *tree, struct fault *fault) {
    struct printer printer = {.text = into, .fault = fault};
    return print_value(&printer, tree, 0) && print(&printer, "\n");
}

/* Writes values until the piece is full or the array ends. */
static bool write_array(struct json_document *json, struct buffer *into, struct fault *fault) {
    struct array *array = json->array;
    if (!buffer_reserve(into, DOCUMENT_PIECE_BYTES + 2 * NUMBER_TEXT_BYTES, fault)) {
        return false;
    }
    char *at = into->data + into->size, *full = at + DOCUMENT_PIECE_BYTES;
    while (json->row < array->rows && at < full) {
        *at = ',';
        at += json->row > 0 || json->column > 0;
        *at = '[';
        at += !array->flat && json->column == 0;
        at = array->columns ? array_write_next(array, at, "null") : at;
        if (++json->column >= array->columns) {
            *at = ']';
            at += !array->flat;
            json->column = 0;
            json->row++;
        }
    }
    bool ok = array_check(array, fault);
    if (json->row == array->rows) {
        *at++ = ']';
        array_close(array);
        json->array = NULL;
    }
    into->size = (size_t)(at - into->data);
    return ok;
}

static bool json_next(struct document *document, struct buffer *into, bool *ended,
                      struct fault *fault) {
    struct json_document *json = (struct json_document *)document;
    const struct gap *gaps = (const void *)json->gaps.data;
    for (size_t start = into->size; into->size - start < DOCUMENT_PIECE_BYTES;) {
        if (json->array) {
            if (!write_array(json, into, fault)) {
                return false;
            }
            continue;
        }
        *ended = json->gaps_filled == json->gaps.size / sizeof *gaps;
        size_t end = *ended ? json->text.size : gaps[json->gaps_filled].at;
        bool ok = buffer_append(into, json->text.data + json->sent, end - json->sent, fault);
        if (!ok || *ended) {
            return ok;
        }
        json->sent = end;
        json->row = 0;
        json->array = array_open(&json->result, gaps[json->gaps_filled++].node, fault);
        if (!json->array || !buffer_append(into, "[", 1, fault)) {
            return false;
        }
    }
    return true;
}

static void json_close(struct document *document) {
    struct json_document *json = (struct json_document *)document;
    array_close(json->array);
    buffer_free(&json->text);
    buffer_free(&json->gaps);
    result_close(&json->result);
    free(json);
}

struct document *json_document(struct result result, struct fault *fault) {
    struct json_document *json = malloc(sizeof *json);
    if (!json) {
        result_close(&result);
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    *json = (struct json_document){{"application/json", json_next, json_close}, result};
    struct printer printer = {&json->text, &json->gaps, true, fault};
    if (!print_value(&printer, result.tree, 0) || !print(&printer, "\n")) {
        json_close(&json->document);
        return NULL;
    }
    return &json->document;
}
