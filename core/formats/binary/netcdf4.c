#include "core/formats/binary/netcdf4.h"

#include "core/formats/binary/netcdf4_child.h"
#include "core/io/whole_file.h"

#include <stdlib.h>

struct netcdf4 {
    struct whole_file whole;
    struct isolate child;
    struct netcdf4_variable variables[AMBER_VARIABLES];
};

static bool fail_library(const char *cause, struct fault *fault) {
    return FAIL_MALFORMED(
        fault, 0, "this HDF5 file is no NetCDF-4 trajectory, or is damaged or cut short (%s)",
        cause);
}

static bool check(int status, struct fault *fault) {
    return status == 0 || fail_library(netcdf4_status_text(status), fault);
}

static bool receive(const struct netcdf4 *file, void *bytes, size_t count, struct fault *fault) {
    return isolate_receive(&file->child, bytes, count) ||
           fail_library("libnetcdf crashed or hung on it", fault);
}

static bool receive_variables(struct netcdf4 *file, struct amber_layout *layout,
                              struct fault *fault) {
    for (;;) {
        struct netcdf4_variable found;
        if (!receive(file, &found, sizeof found, fault) || !check(found.status, fault)) {
            return false;
        }
        if ((size_t)found.variable >= AMBER_VARIABLES) {
            return amber_check_layout(layout, fault);
        }
        if (!layout->fields[found.variable].width) {
            file->variables[found.variable] = found;
            if (!amber_declare(layout, found.variable, &found.declaration, fault)) {
                return false;
            }
        }
    }
}

struct netcdf4 *netcdf4_open(struct scan *scan, struct amber_layout *layout, struct fault *fault) {
    struct netcdf4 *file = calloc(1, sizeof *file);
    if (!(file || FAIL_MEMORY(fault)) ||
        !whole_file_open(&file->whole, scan->input, scan->max_memory, "NetCDF-4", fault) ||
        !isolate_start(&file->child, file->whole.fd, netcdf4_serve, &file->whole, fault) ||
        !receive_variables(file, layout, fault)) {
        netcdf4_close(file);
        return NULL;
    }
    enum { CHUNK_CACHE_BYTES = 16 << 20 };
    enum amber_variable positions = amber_main_positions(layout);
    layout->order = is_foreign(BIG_END) ? LITTLE_END : BIG_END;
    scan->frames = layout->fields[positions].per_frame
                       ? (int64_t)(file->variables[positions].declaration.shape[0] & INT64_MAX)
                       : 1;
    scan->memory = file->whole.copy.size + CHUNK_CACHE_BYTES;
    return file;
}

void netcdf4_close(struct netcdf4 *file) {
    if (file) {
        isolate_stop(&file->child);
        whole_file_close(&file->whole);
        free(file);
    }
}

static struct netcdf4_request request_for(const struct netcdf4 *file,
                                          const struct amber_layout *layout,
                                          enum amber_variable variable, uint64_t frame) {
    const struct netcdf4_variable *stored = &file->variables[variable];
    struct netcdf4_request request = {(size_t)stored->id,
                                      (size_t)amber_field_bytes(layout, variable)};
    for (size_t axis = 0; axis < stored->declaration.rank; axis++) {
        request.count[axis] = (size_t)stored->declaration.shape[axis];
    }
    if (layout->fields[variable].per_frame) {
        request.start[0] = (size_t)frame;
        request.count[0] = 1;
    }
    return request;
}

void netcdf4_ask(const struct netcdf4 *file, const struct amber_layout *layout, uint64_t frame) {
    struct netcdf4_request requests[AMBER_VARIABLES];
    size_t count = 0;
    for (enum amber_variable variable = 0; variable < AMBER_VARIABLES; variable++) {
        if (layout->fields[variable].width) {
            requests[count++] = request_for(file, layout, variable, frame);
        }
    }
    isolate_send(&file->child, requests, count * sizeof *requests);
}

bool netcdf4_append(const struct netcdf4 *file, size_t size, struct buffer *bytes,
                    struct fault *fault) {
    int status;
    if (!buffer_reserve(bytes, size, fault) || !receive(file, &status, sizeof status, fault) ||
        !check(status, fault) || !receive(file, bytes->data + bytes->size, size, fault)) {
        return false;
    }
    bytes->size += size;
    return true;
}
