#include "api/results/array.h"

#include "api/text.h"
#include "core/base/common.h"
#include "core/base/file.h"

#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

bool is_array(const json_t *node) {
    return json_text_of(json_object_get(node, ARRAY_KEY), "layout");
}

static uint64_t count_of(const json_t *place, const char *key) {
    return (uint64_t)json_integer_value(json_object_get(place, key));
}

size_t array_columns(const json_t *node) {
    const json_t *place = json_object_get(node, ARRAY_KEY);
    return strlen(json_text_of(place, "layout")) * count_of(place, "repeat");
}

struct array *array_open(const struct result *result, const json_t *node, struct fault *fault) {
    const json_t *place = json_object_get(node, ARRAY_KEY);
    const char *layout = json_text_of(place, "layout"), *spool = json_text_of(place, "spool");
    struct array *array = malloc(sizeof *array);
    if (!array) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    size_t row_bytes = layout_size(layout) * count_of(place, "repeat");
    *array = (struct array){
        .rows = count_of(place, "rows") + (json_object_get(place, "last_row") != NULL),
        .columns = array_columns(node),
        .flat = json_is_true(json_object_get(place, "flat")),
        .row_bytes = row_bytes,
        .fd = spool ? openat(result->folder, spool, O_RDONLY | O_CLOEXEC) : result->arrays,
        .arrays = result->arrays,
        .held = result->held ? held_at(result->held, count_of(place, "held")) : NULL,
        .offset = count_of(place, "offset"),
        .stored_bytes = count_of(place, "rows") * row_bytes,
        .last_row = count_of(place, "last_row")};
    snprintf(array->layout, sizeof array->layout, "%s", layout);
    if (spool && array->fd < 0) {
        fault_from_errno(fault, "open the result's rows");
        free(array);
        return NULL;
    }
    return array;
}

void array_close(struct array *array) {
    if (array && array->fd != array->arrays) {
        file_close_if_open(&array->fd);
    }
    free(array);
}

void array_seek(struct array *array, uint64_t row) {
    array->position = row * array->row_bytes;
    array->begin = array->end = array->letter = 0;
}

static bool refill(struct array *array) {
    uint64_t at = array->position;
    bool in_last_row = at >= array->stored_bytes;
    uint64_t end = in_last_row ? array->rows * array->row_bytes : array->stored_bytes;
    if (array->fault.code != FAULT_NONE || at >= end) {
        return array->fault.code == FAULT_NONE &&
               FAIL(&array->fault, FAULT_INTERNAL, "an array of the result is too short");
    }
    array->begin = 0;
    array->end = min_size(end - at, sizeof array->window);
    if (array->held) {
        memcpy(array->window, array->held + at, array->end);
        return true;
    }
    uint64_t offset = in_last_row ? array->last_row + at - array->stored_bytes : array->offset + at;
    return file_read_at(in_last_row ? array->arrays : array->fd, array->window, array->end, offset,
                        &array->fault);
}

static struct element_value take(struct array *array) {
    struct element_value value = {.element = (enum element)array->layout[array->letter]};
    array->letter = array->layout[array->letter + 1] ? array->letter + 1 : 0;
    size_t size = element_size((int)value.element);
    if (array->end - array->begin < size && !refill(array)) {
        return value;
    }
    value = element_read(value.element, array->window + array->begin);
    array->begin += size;
    array->position += size;
    return value;
}

double array_next(struct array *array) {
    return take(array).real;
}

char *array_write_next(struct array *array, char *at, const char *undefined) {
    struct element_value value = take(array);
    if (!isfinite(value.real)) {
        return mempcpy(at, undefined, strlen(undefined));
    }
    return value.element == ELEMENT_FLOAT    ? write_float(at, (float)value.real)
           : value.element == ELEMENT_DOUBLE ? write_double(at, value.real)
                                             : write_integer(at, value.integer);
}

bool array_check(const struct array *array, struct fault *fault) {
    if (array->fault.code != FAULT_NONE) {
        *fault = array->fault;
    }
    return array->fault.code == FAULT_NONE;
}
