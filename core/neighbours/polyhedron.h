/* A convex polyhedron around an atom, which is cut down by the planes that bisect its bonds.
 *
 * Every vertex has three edges, so a corner where more faces meet is several vertices at one place.
 * A cut puts a vertex on each edge that crosses the plane, and joins these by walking round the
 * faces. That gives a closed surface whichever way rounding judges the vertices near the plane.
 * D. Powell and T. Abel, J. Comput. Phys. 297, 340 (2015). */
#pragma once

#include "core/neighbours/bonds.h"

/* A face of the first box has this in place of an atom. */
#define WALL UINT32_MAX

struct face {
    struct bond bond; /* The face lies halfway along it. */
    double area;      /* polyhedron_measure sets it. */
};

/* A vertex that has been cut off stays at the origin until it is used again. */
struct vertex {
    double at[3], square; /* The second is its squared distance from the atom. */
    double height;        /* It is positive beyond the plane of the latest cut. */
    /* Edge k leads to vertex link[k] / 4, whose edge link[k] % 4 leads back. Face k lies between
     * the edges k and k + 1. */
    uint32_t link[3], face[3];
};

/* One that is all zeros is ready. Its arrays are kept from one atom to the next. */
struct polyhedron {
    struct storage vertices, faces, unused, lists, area_vectors;
    size_t vertex_count, face_count, unused_count;
    size_t capacity; /* Each array has room for what so many vertices, or faces, need. */
    double square;   /* No vertex has a larger one. */
    bool has_shrunk; /* `square` may be too large by now. */
    bool out_of_memory;
};

void polyhedron_free(struct polyhedron *cell);

/* Begins with the box in which x . vector lies between low and high, for each of the space's axes.
 * The origin must be inside. If memory runs out, here or later, the calls do nothing more. */
void polyhedron_begin(struct polyhedron *cell, const struct space *space, const double low[3],
                      const double high[3]);

/* Cuts it by bonds that are longer than 0, in order of length, until the rest are too long. */
void polyhedron_cut(struct polyhedron *cell, const struct bond *bonds, size_t count);

/* Returns the length from which no bond cuts it. */
double polyhedron_reach(struct polyhedron *cell);

struct polyhedron_size {
    double surface, volume;
};

/* Also sets each face's area, which is 0 for one that has been cut off. */
struct polyhedron_size polyhedron_measure(struct polyhedron *cell);
