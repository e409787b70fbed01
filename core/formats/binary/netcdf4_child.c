#include "core/formats/binary/netcdf4_child.h"

#include "core/io/whole_file.h"

#include <errno.h>
#include <netcdf.h>
#include <netcdf_mem.h>
#include <sys/mman.h>

const char *netcdf4_status_text(int status) {
    return nc_strerror(status);
}

/* The attribute is an array of characters, or from h5py one string. */
static void read_unit(int file, int id, struct amber_declaration *declaration) {
    char name[32] = "", *string = NULL;
    nc_type type;
    size_t length;
    if (nc_inq_att(file, id, "units", &type, &length) != NC_NOERR || length >= sizeof name) {
        return;
    }
    if (type == NC_STRING && length == 1 &&
        nc_get_att_string(file, id, "units", &string) == NC_NOERR) {
        amber_set_unit(declaration, span_of(string ? string : ""));
        nc_free_string(1, &string);
    } else if (nc_get_att_text(file, id, "units", name) == NC_NOERR) {
        amber_set_unit(declaration, span_of(name));
    }
}

static int describe(int file, int id, struct amber_declaration *declaration) {
    int rank, dimensions[AMBER_MAX_RANK];
    nc_type type;
    int status = nc_inq_var(file, id, NULL, &type, &rank, NULL, NULL);
    if (status != NC_NOERR) {
        return status;
    }
    declaration->rank = (size_t)rank;
    declaration->is_real = type == NC_FLOAT || type == NC_DOUBLE;
    declaration->scale = 1;
    read_unit(file, id, declaration);
    declaration->width = type == NC_FLOAT || type == NC_INT || type == NC_UINT        ? 4
                         : type == NC_DOUBLE || type == NC_INT64 || type == NC_UINT64 ? 8
                                                                                      : 0;
    if (rank > AMBER_MAX_RANK) {
        return NC_NOERR;
    }
    status = nc_inq_vardimid(file, id, dimensions);
    for (int axis = 0; status == NC_NOERR && axis < rank; axis++) {
        size_t length = 0;
        status = nc_inq_dimlen(file, dimensions[axis], &length);
        declaration->shape[axis] = length;
    }
    size_t count;
    bool is_scaled = status == NC_NOERR &&
                     nc_inq_attlen(file, id, "scale_factor", &count) == NC_NOERR && count == 1;
    return is_scaled ? nc_get_att_double(file, id, "scale_factor", &declaration->scale) : status;
}

static int open_file(const struct whole_file *whole, int *file) {
    void *bytes = whole->fd < 0 ? whole->copy.data
                                : mmap(NULL, whole->size, PROT_READ, MAP_PRIVATE, whole->fd, 0);
    if (bytes == MAP_FAILED || !isolate_forbid_opening()) {
        return errno;
    }
    return nc_open_mem("trajectory", NC_NOWRITE, whole->size, bytes, file);
}

static int send_variables(const struct isolate *parent, int file) {
    int count = 0, status = nc_inq_nvars(file, &count);
    for (int id = 0; status == NC_NOERR && id < count; id++) {
        char name[NC_MAX_NAME + 1] = "";
        status = nc_inq_varname(file, id, name);
        struct netcdf4_variable found = {.id = id, .variable = amber_variable_named(span_of(name))};
        if (status == NC_NOERR && found.variable < AMBER_VARIABLES &&
            (status = describe(file, id, &found.declaration)) == NC_NOERR) {
            isolate_send(parent, &found, sizeof found);
        }
    }
    return status;
}

static bool answer(const struct isolate *parent, int file, const struct netcdf4_request *request,
                   struct buffer *values) {
    struct fault unused;
    isolate_set_deadline(NETCDF4_DEADLINE_SECONDS);
    int status =
        buffer_reserve(values, request->bytes, &unused)
            ? nc_get_vara(file, (int)request->id, request->start, request->count, values->data)
            : NC_ENOMEM;
    isolate_set_deadline(0);
    return isolate_send(parent, &status, sizeof status) &&
           (status != NC_NOERR || isolate_send(parent, values->data, request->bytes));
}

void netcdf4_serve(const struct isolate *parent, void *context) {
    int file = 0;
    isolate_set_deadline(NETCDF4_DEADLINE_SECONDS);
    int status = open_file(context, &file);
    struct netcdf4_variable last = {.status = status ? status : send_variables(parent, file),
                                    .variable = AMBER_VARIABLES};
    isolate_set_deadline(0);
    struct buffer values = {0};
    struct netcdf4_request request;
    for (bool ok = isolate_send(parent, &last, sizeof last); ok;) {
        ok = isolate_receive(parent, &request, sizeof request) &&
             answer(parent, file, &request, &values);
    }
    buffer_free(&values);
}
