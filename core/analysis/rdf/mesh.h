/* The far part of the hybrid method. Each atom goes to its nearest grid point, which gives the
 * counts a(x) and b(x) of two classes. The grid vector d then joins the sum over x of a(x) b(x + d)
 * pairs. That correlation is found by FFT, and the vectors are binned by length. */
#pragma once

#include "core/analysis/rdf/classes.h"
#include "core/analysis/rdf/transform.h"
#include "core/radial/shell_sums.h"

/* One that is all zeros is empty. It is kept from one frame to the next. */
struct mesh {
    struct transform transform;
    struct storage grids, shells;
};

struct mesh_size {
    double points, vectors, bytes;
};

/* The cell comes from rdf_cell. It fails where the grids pass the memory limit. */
bool mesh_measure(const struct rdf_setup *setup, const struct cell *cell, size_t classes,
                  struct mesh_size *size, struct fault *fault);

/* Fills the bins beyond the direct ones, `vectors` and `grid_points`. The tally has its atoms, and
 * every atom of the frame has a class. */
bool mesh_count(struct mesh *mesh, const struct frame *frame, const struct classes *classes,
                const struct rdf_setup *setup, struct tally *tally, struct subteam subteam,
                struct fault *fault);
void mesh_free(struct mesh *mesh);
