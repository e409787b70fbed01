/* Amber trajectories in NetCDF-4's container, HDF5, through libnetcdf. */
#pragma once

#include "core/formats/binary/amber.h"

struct netcdf4;

/* Opens the file, fills the layout, and sets the scan's frames and memory. Returns NULL on
 * failure. */
struct netcdf4 *netcdf4_open(struct scan *scan, struct amber_layout *layout, struct fault *fault);
void netcdf4_close(struct netcdf4 *file);

/* Appends one frame of a variable. */
bool netcdf4_append(struct netcdf4 *file, const struct amber_layout *layout,
                    enum amber_variable variable, uint64_t frame, struct buffer *bytes,
                    struct fault *fault);
