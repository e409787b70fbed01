/* Amber trajectories in NetCDF-4's container, HDF5, through libnetcdf. */
#pragma once

#include "core/formats/binary/amber.h"

struct netcdf4;

/* Sets the scan's frames and memory. */
struct netcdf4 *netcdf4_open(struct scan *scan, struct amber_layout *layout, struct fault *fault);
void netcdf4_close(struct netcdf4 *file);

/* Asks for a frame. Each variable of the layout is then to be appended, in order. */
void netcdf4_ask(const struct netcdf4 *file, const struct amber_layout *layout, uint64_t frame);
bool netcdf4_append(const struct netcdf4 *file, size_t size, struct buffer *bytes,
                    struct fault *fault);
