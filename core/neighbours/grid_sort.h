/* The sorts that grid_build uses. Each leaves the slot of each atom in `spare`, and keeps the atoms
 * of a cell in order. */
#pragma once

#include "core/neighbours/grid.h"

/* Counts the atoms of each cell, for a table of all cells. Sets `sharing`, the mean number of
 * others in an atom's cell. */
bool grid_count_cells(struct grid *grid, struct subteam subteam, double *sharing,
                      struct fault *fault);
void grid_sort_counted(struct grid *grid);

/* Sorts without a table of cells, so there may be any number of them. */
bool grid_sort_sparse(struct grid *grid, double *sharing, struct fault *fault);

/* The slots are filled in this many at a time. With a power of two, all buckets would compete for
 * the same few cache lines. */
enum { BUCKET_SLOTS = 4104, MOVED_ARRAYS = 4 };

/* Fills the other arrays of slots from `spare`. */
void grid_fill_slots(struct grid *grid, const uint16_t *class_of_type, struct subteam subteam);
