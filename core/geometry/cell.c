#include "core/geometry/cell.h"

#include <math.h>
#include <string.h>

/* A volume below this share of the product of the lengths is rounding error. */
static const double FLAT = 1e-10;
static const double MAX_LENGTH = 1e12;

const char *const axes_names[] = {"none", "x", "y", "xy", "z", "xz", "yz", "xyz", NULL};

static void cross(const double a[3], const double b[3], double out[3]) {
    out[0] = a[1] * b[2] - a[2] * b[1];
    out[1] = a[2] * b[0] - a[0] * b[2];
    out[2] = a[0] * b[1] - a[1] * b[0];
}

bool cell_from_cosines(struct cell *cell, const double lengths[3], const double cosines[3]) {
    double sin_gamma = sqrt(1 - cosines[2] * cosines[2]);
    double c_y = (cosines[0] - cosines[1] * cosines[2]) / sin_gamma;
    double c_z = sqrt(1 - cosines[1] * cosines[1] - c_y * c_y);
    *cell =
        (struct cell){.vector = {{lengths[0], 0, 0},
                                 {lengths[1] * cosines[2], lengths[1] * sin_gamma, 0},
                                 {lengths[2] * cosines[1], lengths[2] * c_y, lengths[2] * c_z}}};
    cell->periodic = cell_axes(cell);
    /* The square is tested because the root magnifies rounding: three angles of 120 degrees give a
     * height of 3e-8. */
    return c_z * c_z > FLAT && lengths[0] >= 0 && lengths[1] >= 0 && lengths[2] >= 0;
}

bool cell_from_angles(struct cell *cell, const double lengths[3], const double angles[3]) {
    double cosines[3];
    for (int k = 0; k < 3; k++) {
        if (!(angles[k] > 0 && angles[k] < 180)) {
            return false;
        }
        cosines[k] = angles[k] == 90 ? 0 : cos(angles[k] * (M_PI / 180));
    }
    return cell_from_cosines(cell, lengths, cosines);
}

bool cell_from_numbers(struct cell *cell, const double *numbers, size_t count) {
    if (count == 3 || count == 6) {
        return cell_from_angles(cell, numbers, count == 6 ? numbers + 3 : (double[]){90, 90, 90});
    }
    if (count != 9) {
        return false;
    }
    *cell = (struct cell){0};
    memcpy(cell->vector, numbers, sizeof cell->vector);
    cell->periodic = cell_axes(cell);
    return true;
}

int cell_axes(const struct cell *cell) {
    int axes = 0;
    for (int k = 0; k < 3; k++) {
        axes |= (dot3(cell->vector[k], cell->vector[k]) != 0) << k;
    }
    return axes;
}

void cell_square_open_axes(struct cell *cell) {
    int fixed = cell->periodic;
    for (int k = 0; k < 3; k++) {
        if ((fixed >> k) & 1) {
            continue;
        }
        int next = (k + 1) % 3, last = (k + 2) % 3;
        double *open = cell->vector[k];
        if ((fixed | 1 << k) == AXES_ALL) {
            cross(cell->vector[next], cell->vector[last], open);
        } else {
            const double *other = fixed ? cell->vector[fixed >> 1] : (double[]){0, 0, 1};
            double away[3] = {0};
            away[fabs(other[0]) < fabs(other[1]) ? 0 : 1] = 1;
            cross(away, other, open);
        }
        double length = sqrt(dot3(open, open));
        for (int c = 0; c < 3; c++) {
            open[c] /= length;
        }
        fixed |= 1 << k;
    }
}

static bool invert(const struct cell *cell, double reciprocal[3][3]) {
    double squares = 1;
    for (int k = 0; k < 3; k++) {
        double square = dot3(cell->vector[k], cell->vector[k]);
        squares *= square <= MAX_LENGTH * MAX_LENGTH ? square : NAN;
        cross(cell->vector[(k + 1) % 3], cell->vector[(k + 2) % 3], reciprocal[k]);
    }
    double volume = dot3(cell->vector[0], reciprocal[0]);
    if (!(volume * volume > FLAT * FLAT * squares)) {
        return false;
    }
    for (int k = 0; k < 3; k++) {
        for (int c = 0; c < 3; c++) {
            reciprocal[k][c] /= volume;
        }
    }
    return true;
}

bool cell_prepare(struct cell *cell) {
    if (cell->periodic == AXES_NONE || invert(cell, cell->reciprocal)) {
        return true;
    }
    struct cell completed = *cell;
    cell_square_open_axes(&completed);
    return invert(&completed, cell->reciprocal);
}

double triple_product(const double a[3], const double b[3], const double c[3]) {
    double normal[3];
    cross(b, c, normal);
    return dot3(a, normal);
}

double cell_volume(const struct cell *cell) {
    return fabs(triple_product(cell->vector[0], cell->vector[1], cell->vector[2]));
}

double cell_width(const struct cell *cell, int axis) {
    return 1 / sqrt(dot3(cell->reciprocal[axis], cell->reciprocal[axis]));
}

double cell_smallest_width(const struct cell *cell) {
    double smallest = INFINITY;
    for (int k = 0; k < 3; k++) {
        if (cell_is_periodic(cell, k)) {
            smallest = fmin(smallest, cell_width(cell, k));
        }
    }
    return smallest;
}
