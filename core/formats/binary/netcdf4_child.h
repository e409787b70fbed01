/* The process in which libnetcdf reads a NetCDF-4 file, and what it says. A few damaged bytes crash
 * libhdf5, and a file can tell it to read other files. */
#pragma once

#include "core/formats/binary/amber.h"
#include "core/io/isolate.h"

/* The child is killed if opening the file, or one read, takes longer. */
enum { NETCDF4_DEADLINE_SECONDS = 60 };

/* The child begins by sending these, up to one that has a failure or AMBER_VARIABLES. */
struct netcdf4_variable {
    int status; /* libnetcdf's */
    int id;
    enum amber_variable variable;
    struct amber_declaration declaration;
};

/* It answers each of these with a status and, if that is 0, the bytes. */
struct netcdf4_request {
    size_t id, bytes;
    size_t start[AMBER_MAX_RANK], count[AMBER_MAX_RANK];
};

/* The context is a whole_file. */
isolate_work netcdf4_serve;

const char *netcdf4_status_text(int status);
