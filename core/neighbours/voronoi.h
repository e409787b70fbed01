/* The Voronoi cell of an atom is the space that is nearer to it than to any other atom or periodic
 * image. Each is built on its own, by cutting a box with the planes that bisect the atom's bonds,
 * the shortest first. C. H. Rycroft, Chaos 19, 041111 (2009).
 *
 * The search gathers the bonds that finish most cells, a tile at a time. Another atom can cut a
 * vertex only from within the ball around that vertex which reaches the cell's own atom, so a cell
 * that is not finished searches those balls alone. That keeps the long cells at a surface cheap.
 *
 * On an open axis, walls stand half the atoms' mean spacing beyond the outermost atoms. Of several
 * atoms at one place, the first has the cell and the others have none. */
#pragma once

#include "core/neighbours/box_tree.h"
#include "core/neighbours/polyhedron.h"

/* Most cells are finished by so many of the nearest atoms. */
enum { VORONOI_NEAREST = 30 };

/* What the cells of one frame share. One that is all zeros is ready. */
struct voronoi {
    struct search_task search;
    struct box_tree tree;
    double margin;    /* The walls stand so far from the atoms. */
    double images[3]; /* No neighbour is more cells away along an axis. */
};

/* The search's cutoff affects only the speed. */
bool voronoi_prepare(struct voronoi *voronoi, const struct search_task *search,
                     struct subteam subteam, struct fault *fault);
void voronoi_free(struct voronoi *voronoi);

/* One worker's arrays. One that is all zeros is ready. */
struct cell_builder {
    struct polyhedron polyhedron; /* It notes if memory runs out. */
    struct storage further, balls;
    struct tile_bonds tile;
};

void cell_builder_free(struct cell_builder *builder);

/* It holds until the builder's next cell. */
struct voronoi_cell {
    const struct face *faces; /* Walls are left out, and so are faces that only rounding leaves. */
    size_t count;
    double surface; /* It includes the walls. */
    double volume;  /* It is NaN for a cell that touches a wall. */
    bool is_absent; /* An earlier atom lies at the same place. */
};

struct voronoi_cell voronoi_cell_of(const struct voronoi *voronoi, struct cell_builder *builder,
                                    size_t slot);

typedef void cell_visitor(void *context, size_t slot, const struct voronoi_cell *cell);

/* Gives the same cells for a range of slots, and is faster. */
void voronoi_visit(const struct voronoi *voronoi, struct cell_builder *builder, size_t first,
                   size_t end, cell_visitor *visit, void *context);
