/* The header of a classic NetCDF file (CDF-1, CDF-2 or CDF-5), as Unidata's "NetCDF File Format
 * Specifications" define it. The variables of fixed size follow it. Then come the records, each
 * with one slice of every variable that has the unlimited dimension. */
#pragma once

#include "core/formats/binary/amber.h"

struct netcdf_header {
    struct amber_layout layout;
    uint64_t begin[AMBER_VARIABLES]; /* in the file, of the first frame's slice */
    bool in_records[AMBER_VARIABLES];
    uint64_t records_begin, record_bytes;
    uint64_t records;      /* as the writer last counted them; 0 if it did not */
    uint64_t fixed_frames; /* where the frames are a dimension of fixed length; else 0 */
};

/* Reads the header without taking it from the input. */
bool netcdf_read_header(struct input *input, struct netcdf_header *header, struct fault *fault);
