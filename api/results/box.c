#include "api/results/box.h"

#include <math.h>

/* The open vectors must be of unit length, and at right angles to all others. */
static void enclose_atoms(struct cell *cell, const struct frame *frame, int axis) {
    double *open = cell->vector[axis], low = INFINITY, high = -INFINITY;
    for (size_t atom = 0; atom < frame->atoms; atom++) {
        double along = dot3(open, (double[]){frame->position[0][atom], frame->position[1][atom],
                                             frame->position[2][atom]});
        low = fmin(low, along);
        high = fmax(high, along);
    }
    low = floor(low) - 1;
    double shift = low - dot3(open, cell->origin);
    for (int c = 0; c < 3; c++) {
        cell->origin[c] += shift * open[c];
        open[c] *= ceil(high) + 1 - low;
    }
}

/* The unit vector of the part of `vector` that is at right angles to the first `count` rows. */
static void next_direction(double rows[3][3], int count, const double vector[3]) {
    double *row = memcpy(rows[count], vector, sizeof rows[count]);
    for (int k = 0; k < count; k++) {
        double along = dot3(row, rows[k]);
        for (int c = 0; c < 3; c++) {
            row[c] -= along * rows[k][c];
        }
    }
    double length = sqrt(dot3(row, row));
    for (int c = 0; c < 3; c++) {
        row[c] /= length;
    }
}

static bool is_left_handed(const struct cell *cell) {
    const double *a = cell->vector[0], *b = cell->vector[1], *c = cell->vector[2];
    return a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) <
           a[2] * (b[1] * c[0] - b[0] * c[1]);
}

struct box box_of_frame(const struct frame *frame) {
    struct cell cell = frame->cell;
    if (!(cell_volume(&cell) > 0 && isfinite(cell_volume(&cell)))) {
        if (cell.periodic == AXES_NONE) {
            cell = (struct cell){.vector = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
        } else {
            cell_square_open_axes(&cell);
        }
        for (int k = 0; k < 3; k++) {
            if (!cell_is_periodic(&cell, k)) {
                enclose_atoms(&cell, frame, k);
            }
        }
    }
    /* The same space, spanned from its other face. */
    for (int c = is_left_handed(&cell) ? 0 : 3; c < 3; c++) {
        cell.origin[c] += cell.vector[2][c];
        cell.vector[2][c] = -cell.vector[2][c];
    }
    struct box box = {{.periodic = cell.periodic}};
    for (int k = 0; k < 3; k++) {
        next_direction(box.turn, k, cell.vector[k]);
        box.cell.origin[k] = dot3(box.turn[k], cell.origin);
        for (int c = 0; c <= k; c++) {
            box.cell.vector[k][c] = dot3(box.turn[c], cell.vector[k]);
        }
    }
    return box;
}
