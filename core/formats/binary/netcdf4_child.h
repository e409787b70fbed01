/* libnetcdf reads a NetCDF-4 file in a child process, because a few damaged bytes can crash
 * libhdf5, and a file can tell it to read other files. These are the messages between the two
 * processes. */
#pragma once

#include "core/formats/binary/amber.h"
#include "core/io/isolate.h"

/* The child is killed if opening the file, or one read, takes longer. */
enum { NETCDF4_DEADLINE_SECONDS = 60 };

/* The child first sends one of these for each variable. The last has a failed status, or
 * AMBER_VARIABLES as its variable. */
struct netcdf4_variable {
    int status; /* libnetcdf's */
    int id;
    enum amber_variable variable;
    struct amber_declaration declaration;
};

/* The child answers each request with a status and, if that is 0, the bytes. */
struct netcdf4_request {
    size_t id, bytes;
    size_t start[AMBER_MAX_RANK], count[AMBER_MAX_RANK];
};

/* This is the child's work. Its context is a struct whole_file. */
isolate_work netcdf4_serve;

const char *netcdf4_status_text(int status);
