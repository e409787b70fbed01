#include "core/formats/binary/netcdf4.h"

#include "core/io/whole_file.h"

#include <netcdf.h>
#include <netcdf_mem.h>
#include <pthread.h>
#include <stdlib.h>

/* libnetcdf keeps its open files in globals of its own. */
static pthread_mutex_t library_lock = PTHREAD_MUTEX_INITIALIZER;

/* The library gets a copy in memory and no path, so a file cannot lead it to other files. */
struct netcdf4 {
    struct buffer copy;
    bool is_open;
    int id, variables[AMBER_VARIABLES];
    struct amber_declaration declarations[AMBER_VARIABLES];
};

static bool check(int status, struct fault *fault) {
    return status == NC_NOERR ||
           FAIL_MALFORMED(
               fault, 0,
               "this HDF5 file is no NetCDF-4 trajectory, or is damaged or cut short (%s)",
               nc_strerror(status));
}

static bool describe(int file, int id, struct amber_declaration *declaration, struct fault *fault) {
    int rank, dimensions[AMBER_MAX_RANK];
    nc_type type;
    size_t count;
    if (!check(nc_inq_var(file, id, NULL, &type, &rank, NULL, NULL), fault)) {
        return false;
    }
    *declaration = (struct amber_declaration){
        .rank = (size_t)rank, .is_real = type == NC_FLOAT || type == NC_DOUBLE, .scale = 1};
    declaration->width = type == NC_FLOAT || type == NC_INT || type == NC_UINT        ? 4
                         : type == NC_DOUBLE || type == NC_INT64 || type == NC_UINT64 ? 8
                                                                                      : 0;
    if (rank > AMBER_MAX_RANK) {
        return true;
    }
    bool ok = check(nc_inq_vardimid(file, id, dimensions), fault);
    for (int axis = 0; ok && axis < rank; axis++) {
        size_t length = 0;
        ok = check(nc_inq_dimlen(file, dimensions[axis], &length), fault);
        declaration->shape[axis] = length;
    }
    bool is_scaled =
        ok && nc_inq_attlen(file, id, "scale_factor", &count) == NC_NOERR && count == 1;
    return ok && (!is_scaled ||
                  check(nc_get_att_double(file, id, "scale_factor", &declaration->scale), fault));
}

static bool open_copy(struct netcdf4 *file, struct amber_layout *layout, struct fault *fault) {
    int count = 0;
    file->is_open = check(
        nc_open_mem("trajectory", NC_NOWRITE, file->copy.size, file->copy.data, &file->id), fault);
    bool ok = file->is_open && check(nc_inq_nvars(file->id, &count), fault);
    for (int id = 0; ok && id < count; id++) {
        char name[NC_MAX_NAME + 1] = "";
        ok = check(nc_inq_varname(file->id, id, name), fault);
        enum amber_variable variable = amber_variable_named(span_of(name));
        if (ok && variable < AMBER_VARIABLES && !layout->fields[variable].width) {
            file->variables[variable] = id;
            ok = describe(file->id, id, &file->declarations[variable], fault) &&
                 amber_declare(layout, variable, &file->declarations[variable], fault);
        }
    }
    return ok && amber_check_layout(layout, fault);
}

struct netcdf4 *netcdf4_open(struct scan *scan, struct amber_layout *layout, struct fault *fault) {
    struct netcdf4 *file = calloc(1, sizeof *file);
    bool ok = (file || FAIL_MEMORY(fault)) &&
              whole_file_copy(scan->input, scan->max_memory, "NetCDF-4",
                              "convert it with nccopy -k cdf5", &file->copy, fault);
    if (ok) {
        layout->order = is_foreign(BIG_END) ? LITTLE_END : BIG_END;
        pthread_mutex_lock(&library_lock);
        ok = open_copy(file, layout, fault);
        pthread_mutex_unlock(&library_lock);
    }
    if (!ok) {
        netcdf4_close(file);
        return NULL;
    }
    enum { CHUNK_CACHE_BYTES = 16 << 20 };
    enum amber_variable positions = amber_main_positions(layout);
    scan->frames = layout->fields[positions].per_frame
                       ? (int64_t)(file->declarations[positions].shape[0] & INT64_MAX)
                       : 1;
    scan->memory = file->copy.size + CHUNK_CACHE_BYTES;
    return file;
}

void netcdf4_close(struct netcdf4 *file) {
    if (!file) {
        return;
    }
    if (file->is_open) {
        pthread_mutex_lock(&library_lock);
        nc_close(file->id);
        pthread_mutex_unlock(&library_lock);
    }
    buffer_free(&file->copy);
    free(file);
}

bool netcdf4_append(struct netcdf4 *file, const struct amber_layout *layout,
                    enum amber_variable variable, uint64_t frame, struct buffer *bytes,
                    struct fault *fault) {
    const struct amber_declaration *declaration = &file->declarations[variable];
    size_t size = (size_t)amber_field_bytes(layout, variable);
    size_t start[AMBER_MAX_RANK] = {(size_t)frame}, count[AMBER_MAX_RANK] = {0};
    for (size_t axis = 0; axis < declaration->rank; axis++) {
        count[axis] =
            axis == 0 && layout->fields[variable].per_frame ? 1 : (size_t)declaration->shape[axis];
    }
    if (!buffer_reserve(bytes, size, fault)) {
        return false;
    }
    pthread_mutex_lock(&library_lock);
    int status =
        nc_get_vara(file->id, file->variables[variable], start, count, bytes->data + bytes->size);
    pthread_mutex_unlock(&library_lock);
    bytes->size += size;
    return check(status, fault);
}
