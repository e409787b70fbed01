/* The coordinates in which a frame is searched.
 *
 * The periodic vectors are reduced to the shortest that span the same lattice, so that a sheared
 * cell costs no more than a square one, and the open ones are unit vectors at right angles to them.
 * Coordinate u along an axis is then a fraction where it is periodic and a length where it is open.
 * Atoms are moved into the cell only for sorting: distances and shifts that are handed out come
 * from the positions and the cell as written. */
#pragma once

#include "core/base/subteam.h"
#include "core/base/warnings.h"
#include "core/geometry/lattice.h"
#include "core/trajectory/frame.h"

#include <math.h>

struct axis {
    double vector[3], reciprocal[3];
    double in_cell[3]; /* It is the vector in multiples of the frame's own, or zero if open. */
    double per_length; /* Over a unit of length, u changes by at most this. */
    bool periodic;
    double low, high; /* They bound the u of the wrapped atoms. */
    double middle;    /* Atoms are wrapped to within a half of this. */
    double wraps;     /* It is 1, or 0 where no atom is moved. */
};

struct space {
    const struct frame *frame;
    struct axis axis[3]; /* The atoms spread furthest along the last. */
    bool wraps;
    /* Rounding in doubles moves a distance r by less than slack + r * slack_rate. */
    double slack, slack_rate;
};

/* An atom may have this many images within a cutoff. */
#define MAX_IMAGES 1e7

/* The space borrows the frame. It fails where an atom is so many cells away that its shift would
 * overflow. */
bool space_survey(struct space *space, const struct frame *frame, struct subteam subteam,
                  struct fault *fault);

/* Wraps the atoms to within half a cell of `middle` on a periodic axis. */
void space_wrap_around(struct space *space, int axis, double middle);

/* Returns the width at which the atoms' range holds so many cubes. A thin range is one cube
 * thick. */
double space_cube_width(const struct space *space, double cubes);

/* Returns about how many copies of the cell lie within the cutoff of a point, and at least 1. */
double space_images(const struct space *space, double cutoff);

/* Fails, blaming the parameter `name`, where they are more than MAX_IMAGES. */
bool space_check_cutoff(const struct space *space, double cutoff, const char *name,
                        struct fault *fault);

/* Returns how far the atoms spread across an axis, as a length. */
static inline double axis_extent(const struct axis *axis) {
    return (axis->high - axis->low) / axis->per_length;
}

static inline double axis_coordinate(const struct axis *axis, double x, double y, double z) {
    return axis->reciprocal[0] * x + axis->reciprocal[1] * y + axis->reciprocal[2] * z;
}

/* Returns how many vectors are taken off to wrap an atom at u. */
static inline double axis_turns(const struct axis *axis, double u) {
    return nearest_integer((u - axis->middle) * axis->wraps);
}

static inline void space_turns(const struct space *space, size_t atom, double turns[3]) {
    double *const *position = space->frame->position;
    for (int k = 0; k < 3; k++) {
        const struct axis *axis = &space->axis[k];
        double u = axis_coordinate(axis, position[0][atom], position[1][atom], position[2][atom]);
        turns[k] = axis_turns(axis, u);
    }
}

/* Turns steps along the axes into multiples of the frame's cell vectors. */
static inline void space_shift(const struct space *space, const double steps[3], int32_t shift[3]) {
    for (int c = 0; c < 3; c++) {
        shift[c] =
            (int32_t)(steps[0] * space->axis[0].in_cell[c] + steps[1] * space->axis[1].in_cell[c] +
                      steps[2] * space->axis[2].in_cell[c]);
    }
}

/* Gives the vector from one atom to an image of another, between their positions as written. */
static inline void shifted_step(double *const position[3], size_t from, size_t to,
                                const struct cell *cell, const int32_t shift[3], double step[3]) {
    for (int c = 0; c < 3; c++) {
        step[c] = position[c][to] - position[c][from];
    }
    for (int c = 0; (shift[0] | shift[1] | shift[2]) && c < 3; c++) {
        double moved = 0;
        for (int k = 0; k < 3; k++) {
            moved += shift[k] ? shift[k] * cell->vector[k][c] : 0;
        }
        step[c] += moved;
    }
}

/* Returns its length, which decides who is a neighbour. It has the same bits from either end. */
static inline double shifted_distance(double *const position[3], size_t from, size_t to,
                                      const struct cell *cell, const int32_t shift[3]) {
    double step[3];
    shifted_step(position, from, to, cell, shift, step);
    return sqrt(dot3(step, step));
}

/* LAMMPS gives a 2D run a thin, periodic z, along which each atom meets its own images. */
void warn_if_flat(const struct frame *frame, struct warnings *warnings);
