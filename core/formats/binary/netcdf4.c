#include "core/formats/binary/netcdf4.h"

#include "core/base/common.h"
#include "core/formats/binary/netcdf4_child.h"
#include "core/io/whole_file.h"

#include <stdlib.h>

/* Frames that are read in a row are asked for in blocks of about this size. */
enum { BLOCK_BYTES = 512 << 10 };

/* The frames of a variable that were last asked for. */
struct cached_frames {
    uint64_t first, end;
    struct buffer bytes;
};

struct netcdf4 {
    struct whole_file whole;
    struct isolate child;
    struct netcdf4_variable variables[AMBER_VARIABLES];
    struct cached_frames blocks[AMBER_VARIABLES];
    uint64_t block_frames;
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
            return amber_finish_layout(layout, fault) ||
                   FAIL(fault, FAULT_UNKNOWN_FORMAT,
                        "this HDF5 file has no dataset coordinates, so it is neither Amber's "
                        "NetCDF-4 nor mdtraj's HDF5; have the program that wrote it convert it to "
                        "extended XYZ");
        }
        if (!layout->fields[found.variable].width) {
            file->variables[found.variable] = found;
            if (!amber_declare(layout, found.variable, &found.declaration, fault)) {
                return false;
            }
        }
    }
}

/* An HDF5 file lists the names of its top groups near its start. */
static void name_other_format(const struct whole_file *whole, struct fault *fault) {
    enum { HEAD_BYTES = 64 << 10 };
    struct buffer head = {0};
    struct fault unused;
    if (whole_file_append(whole, 0, min_size(whole->size, HEAD_BYTES), &head, &unused) &&
        head.size > 0 && memmem(head.data, head.size, "h5md", strlen("h5md"))) {
        fault_set(fault, FAULT_UNKNOWN_FORMAT, NULL, 0,
                  "this is an H5MD file, which trajd does not read; convert it with trajd's "
                  "examples/h5md_to_xyz.py FILE >out.xyz");
    }
    buffer_free(&head);
}

struct netcdf4 *netcdf4_open(struct scan *scan, struct amber_layout *layout, struct fault *fault) {
    struct netcdf4 *file = calloc(1, sizeof *file);
    if (!(file || FAIL_MEMORY(fault)) ||
        !whole_file_open(&file->whole, scan->input, scan->max_memory, "NetCDF-4", fault) ||
        !isolate_start(&file->child, file->whole.fd, netcdf4_serve, &file->whole, fault)) {
        netcdf4_close(file);
        return NULL;
    }
    if (!receive_variables(file, layout, fault)) {
        name_other_format(&file->whole, fault);
        netcdf4_close(file);
        return NULL;
    }
    enum { CHUNK_CACHE_BYTES = 16 << 20 };
    enum amber_variable positions = amber_main_positions(layout);
    layout->order = is_foreign(BIG_END) ? LITTLE_END : BIG_END;
    scan->frames = layout->fields[positions].per_frame
                       ? (int64_t)(file->variables[positions].declaration.shape[0] & INT64_MAX)
                       : 1;
    file->block_frames = 1 + BLOCK_BYTES / amber_field_bytes(layout, positions);
    scan->memory = file->whole.copy.size + CHUNK_CACHE_BYTES;
    for (enum amber_variable variable = 0; variable < AMBER_VARIABLES; variable++) {
        file->blocks[variable].bytes.limit = scan->max_memory / 2;
        /* The child holds a block too. */
        scan->memory += 2 * file->block_frames * amber_field_bytes(layout, variable);
    }
    return file;
}

void netcdf4_close(struct netcdf4 *file) {
    if (!file) {
        return;
    }
    isolate_stop(&file->child);
    whole_file_close(&file->whole);
    for (enum amber_variable variable = 0; variable < AMBER_VARIABLES; variable++) {
        buffer_free(&file->blocks[variable].bytes);
    }
    free(file);
}

static bool fetch(struct netcdf4 *file, const struct amber_layout *layout,
                  enum amber_variable variable, uint64_t first, uint64_t frames,
                  struct fault *fault) {
    const struct netcdf4_variable *stored = &file->variables[variable];
    struct netcdf4_request request = {(size_t)stored->id,
                                      (size_t)(frames * amber_field_bytes(layout, variable))};
    for (size_t axis = 0; axis < stored->declaration.rank; axis++) {
        request.count[axis] = (size_t)stored->declaration.shape[axis];
    }
    if (layout->fields[variable].per_frame) {
        request.start[0] = (size_t)first;
        request.count[0] = (size_t)frames;
    }
    struct cached_frames *block = &file->blocks[variable];
    if (!buffer_reserve(&block->bytes, request.bytes, fault)) {
        return false;
    }
    int status;
    isolate_send(&file->child, &request, sizeof request);
    if (!receive(file, &status, sizeof status, fault)) {
        return false;
    }
    /* Reading one frame at a time gets the frames before the damage, and lets the error name the
     * right one. */
    if (status != 0 && frames > 1) {
        file->block_frames = 1;
        return fetch(file, layout, variable, first, 1, fault);
    }
    block->first = first;
    block->end = first + frames;
    return check(status, fault) && receive(file, block->bytes.data, request.bytes, fault);
}

bool netcdf4_append(struct netcdf4 *file, const struct amber_layout *layout,
                    enum amber_variable variable, uint64_t frame, struct buffer *bytes,
                    struct fault *fault) {
    const struct cached_frames *block = &file->blocks[variable];
    uint64_t all = file->variables[variable].declaration.shape[0];
    bool in_a_row = frame > 0 && frame == block->end && frame < all;
    if (frame >= block->end &&
        !fetch(file, layout, variable, frame,
               in_a_row ? min_size(file->block_frames, all - frame) : 1, fault)) {
        return false;
    }
    size_t size = (size_t)amber_field_bytes(layout, variable);
    return buffer_append(bytes, block->bytes.data + (frame - block->first) * size, size, fault);
}
