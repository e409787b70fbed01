/* The simulation cell. */
#pragma once

#include "core/base/fault.h"

#include <stddef.h>

/* Bit k of a set of axes is cell vector k. */
enum { AXES_NONE = 0, AXES_ALL = 7 };

/* Of each set of axes; ends with NULL. */
extern const char *const axes_names[];

/* Zero is no cell. */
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

/* Angles alpha, beta and gamma in degrees; a lies along x and b in the xy plane. False where the
 * angles form no cell. */
bool cell_from_angles(struct cell *cell, const double lengths[3], const double angles[3]);
bool cell_from_cosines(struct cell *cell, const double lengths[3], const double cosines[3]);

/* From 3 lengths, 3 lengths and 3 angles, or 9 components. */
bool cell_from_numbers(struct cell *cell, const double *numbers, size_t count);

/* The axes whose vectors are not zero. */
int cell_axes(const struct cell *cell);

/* Fills `reciprocal`. False where the periodic vectors are zero, parallel or not finite. */
bool cell_prepare(struct cell *cell);

/* Replaces the open vectors by unit vectors at right angles to the periodic ones. */
void cell_square_open_axes(struct cell *cell);

double cell_volume(const struct cell *cell);

/* The distance between the two faces that periodic vector `axis` joins. */
double cell_width(const struct cell *cell, int axis);

/* The smallest width on a periodic axis; infinite with none. */
double cell_smallest_width(const struct cell *cell);
