/* The far part of the hybrid method. Each atom goes to its nearest grid point; the correlation of
 * those counts says how many pairs each grid vector joins, and the vectors are binned by length. */
#pragma once

#include "core/analysis/rdf/classes.h"
#include "core/analysis/rdf/transform.h"
#include "core/radial/shell_sums.h"

/* Zero is empty. It is kept from one frame to the next. */
struct mesh {
    struct transform transform;
    struct storage grids, shells;
};

struct mesh_size {
    double points, vectors, bytes;
};

/* For a cell from rdf_cell. Fails where the grids pass the memory limit. */
bool mesh_measure(const struct rdf_setup *setup, const struct cell *cell, size_t classes,
                  struct mesh_size *size, struct fault *fault);

/* Fills the bins beyond the direct ones, `vectors` and `grid_points`. The tally has its atoms, and
 * every atom of the frame has a class. */
bool mesh_count(struct mesh *mesh, const struct frame *frame, const struct classes *classes,
                const struct rdf_setup *setup, struct tally *tally, struct subteam subteam,
                struct fault *fault);
void mesh_free(struct mesh *mesh);
