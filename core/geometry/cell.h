/* The simulation cell. */
#pragma once

#include "core/base/fault.h"

#include <stddef.h>

/* Bit k of a set of axes is cell vector k. */
enum { AXES_NONE = 0, AXES_ALL = 7 };

/* The name of each set of axes, such as "xy". The list ends with NULL. */
extern const char *const axes_names[];

/* A zeroed struct means that there is no cell. Lengths are in the unit of the positions. */
struct cell {
    double vector[3][3]; /* rows a, b, c */
    double origin[3];
    int periodic;

    /* Set by cell_prepare when an axis is periodic: fractional coordinate k of a position p is
     * reciprocal[k] . p. Where the vectors span no volume, the open ones count as unit vectors at
     * right angles to the rest. */
    double reciprocal[3][3];
};

static inline bool cell_is_periodic(const struct cell *cell, int axis) {
    return (cell->periodic >> axis) & 1;
}

static inline double dot3(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* Returns the determinant of the matrix with these rows. */
double triple_product(const double a[3], const double b[3], const double c[3]);

/* Builds a cell from its lengths and the angles alpha, beta and gamma in degrees, with a along x
 * and b in the xy plane. Returns false if the angles form no cell. */
bool cell_from_angles(struct cell *cell, const double lengths[3], const double angles[3]);
bool cell_from_cosines(struct cell *cell, const double lengths[3], const double cosines[3]);

/* Builds a cell from 3 lengths, 3 lengths and 3 angles, or the 9 components of its vectors. */
bool cell_from_numbers(struct cell *cell, const double *numbers, size_t count);

/* Returns the set of axes whose vectors are not zero. */
int cell_axes(const struct cell *cell);

/* Fills `reciprocal`, after which the cell is called prepared. Returns false if the periodic
 * vectors are zero, parallel or not finite. */
bool cell_prepare(struct cell *cell);

/* Replaces the open vectors by unit vectors at right angles to the periodic ones. */
void cell_square_open_axes(struct cell *cell);

double cell_volume(const struct cell *cell);

/* Returns the distance between the two faces that the periodic vector `axis` joins. */
double cell_width(const struct cell *cell, int axis);

/* Returns the smallest width along a periodic axis, or infinity if no axis is periodic. */
double cell_smallest_width(const struct cell *cell);
