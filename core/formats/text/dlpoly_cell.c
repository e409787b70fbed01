#include "core/formats/text/dlpoly_cell.h"

#include <math.h>

enum { IMCON_NONE, IMCON_OCTAHEDRON = 4, IMCON_DODECAHEDRON, IMCON_SLAB, IMCON_HEXAGONAL };

/* DL_POLY Classic writes a cell with as few as 4 digits. */
static const double SHAPE_TOLERANCE = 2e-3;

/* A shape that is no parallelepiped is written as a rectangular box that holds two of it. */
static const struct centred_shape {
    const char *name;
    double sides[3];  /* in proportion; 0 for any length */
    double centre[3]; /* of the second copy, in fractions of the box */
    int replaced;     /* the vector that this centre replaces */
} shapes[MAX_IMCON + 1] = {
    [IMCON_OCTAHEDRON] = {"truncated octahedron", {1, 1, 1}, {0.5, 0.5, 0.5}, 2},
    [IMCON_DODECAHEDRON] = {"rhombic dodecahedron", {1, 1, M_SQRT2}, {0.5, 0.5, 0.5}, 2},
    [IMCON_HEXAGONAL] = {"hexagonal prism", {1.7320508075688772, 1, 0}, {0.5, 0.5, 0}, 0}};

static bool has_shape(const struct cell *cell, const struct centred_shape *shape) {
    double unit = cell->vector[1][1];
    for (int k = 0; k < 3; k++) {
        for (int c = 0; c < 3; c++) {
            double expected = k == c ? unit * shape->sides[k] : 0;
            if ((k != c || shape->sides[k] > 0) &&
                fabs(cell->vector[k][c] - expected) > SHAPE_TOLERANCE * unit) {
                return false;
            }
        }
    }
    return true;
}

bool dlpoly_shape_cell(int imcon, int64_t line, struct cell *cell, struct fault *fault) {
    const struct centred_shape *shape = &shapes[imcon];
    if (imcon == IMCON_NONE) {
        *cell = (struct cell){0};
        return true;
    }
    if (shape->name && !has_shape(cell, shape)) {
        return FAIL_MALFORMED(
            fault, line, "imcon %d is a %s, but the cell's vectors do not have its proportions",
            imcon, shape->name);
    }
    for (int c = 0; shape->name && c < 3; c++) {
        cell->vector[shape->replaced][c] = shape->centre[c] * cell->vector[c][c];
    }
    for (int c = 0; c < 3; c++) {
        cell->origin[c] = -(cell->vector[0][c] + cell->vector[1][c] + cell->vector[2][c]) / 2;
    }
    cell->periodic = imcon == IMCON_SLAB ? AXES_ALL >> 1 : AXES_ALL;
    return true;
}
