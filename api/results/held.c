#include "api/results/held.h"

#include "core/base/common.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* A process may have only so many mappings, so shorter spools are read. */
enum { LEAST_MAPPED_BYTES = 1 << 20 };

struct held_array {
    char *values;
    size_t mapped_bytes; /* It is 0 for memory from malloc. */
};

static bool allocate(struct held_array *array, size_t bytes, struct fault *fault) {
    array->values = malloc(max_size(1, bytes));
    return array->values || FAIL_MEMORY(fault);
}

/* The first `file_bytes` are the spool's own pages, and the rest is left to be filled. */
static bool map(struct held_array *array, int fd, size_t file_bytes, size_t bytes,
                struct fault *fault) {
    /* Pages that cannot be written do not count as memory that the system has promised. */
    char *values = mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (values != MAP_FAILED) {
        *array = (struct held_array){values, bytes};
    }
    return (values != MAP_FAILED &&
            mmap(values, file_bytes, PROT_READ, MAP_SHARED | MAP_FIXED, fd, 0) != MAP_FAILED &&
            mprotect(values + file_bytes, bytes - file_bytes, PROT_READ | PROT_WRITE) == 0) ||
           FAIL_ERRNO(fault, "map the result's rows into memory");
}

static bool hold_spool(struct held_array *array, const struct report_value *value,
                       struct fault *fault) {
    const struct spool *spool = value->spool;
    size_t stored = spool->rows * spool_row_size(spool);
    size_t last_row = value->values ? spool_row_size(spool) : 0;
    size_t mapped = stored < LEAST_MAPPED_BYTES ? 0 : stored - stored % (size_t)getpagesize();
    bool ok = (mapped ? map(array, spool->fd, mapped, stored + last_row, fault)
                      : allocate(array, stored + last_row, fault)) &&
              spool_read_at(spool, array->values + mapped, stored - mapped, mapped, fault);
    if (ok && last_row > 0) {
        memcpy(array->values + stored, value->values, last_row);
    }
    return ok;
}

static bool hold_values(struct held_array *array, const struct report_value *value,
                        struct fault *fault) {
    size_t bytes = value->rows * max_size(1, value->columns) * element_size((int)value->element);
    bool ok = allocate(array, bytes, fault);
    if (ok && bytes > 0) {
        memcpy(array->values, value->values, bytes);
    }
    return ok;
}

static struct held_array *array_at(const struct held_arrays *held, size_t place) {
    return place < held->list.size / sizeof(struct held_array)
               ? (struct held_array *)held->list.data + place
               : NULL;
}

bool held_add(struct held_arrays *held, const struct report_value *value, size_t *place,
              struct fault *fault) {
    *place = held->list.size / sizeof(struct held_array);
    return buffer_append(&held->list, &(struct held_array){0}, sizeof(struct held_array), fault) &&
           (value->kind == REPORT_SPOOL ? hold_spool : hold_values)(array_at(held, *place), value,
                                                                    fault);
}

const char *held_at(const struct held_arrays *held, size_t place) {
    const struct held_array *array = array_at(held, place);
    return array ? array->values : NULL;
}

void held_free(struct held_arrays *held) {
    const struct held_array *array;
    for (size_t place = 0; (array = array_at(held, place)); place++) {
        if (array->mapped_bytes > 0) {
            munmap(array->values, array->mapped_bytes);
        } else {
            free(array->values);
        }
    }
    buffer_free(&held->list);
}
