#include "core/geometry/unwrap.h"

#include "core/base/memory.h"
#include "core/geometry/lattice.h"
#include "core/kernels/unwrap/kernels.h"

#include <math.h>
#include <string.h>

/* Atoms that span more than MAX_SPAN of an axis were not wrapped on it, and a gap narrower than
 * MIN_GAP is not a vacuum. */
static const double MAX_SPAN = 1.1, MIN_GAP = 0.1;
/* This is wider than the gaps between the planes of any but a tiny crystal. */
static const double CLEAR_GAP = 0.2;
/* Each bucket is narrower than MIN_GAP, so a gap that counts cannot lie within one bucket. */
enum { BUCKETS = 16 };

bool unwrapper_init(struct unwrapper *unwrapper, size_t atoms, struct fault *fault) {
    double *block = array_new(atoms, UNWRAPPER_NUMBERS_PER_ATOM * sizeof *block);
    if (!block) {
        return FAIL_MEMORY(fault);
    }
    *unwrapper = (struct unwrapper){atoms, block, block + 3 * atoms};
    return true;
}

void unwrapper_free(struct unwrapper *unwrapper) {
    array_free(unwrapper->fractions);
    *unwrapper = (struct unwrapper){0};
}

void unwrapper_copy(struct unwrapper *to, size_t to_atom, const struct unwrapper *from,
                    size_t from_atom, size_t atoms) {
    for (size_t line = 0; line < UNWRAPPER_NUMBERS_PER_ATOM; line++) {
        memcpy(to->fractions + line * to->atoms + to_atom,
               from->fractions + line * from->atoms + from_atom, atoms * sizeof(double));
    }
}

static struct projection projection_on(const struct cell *cell, int axis) {
    const double *row = cell->reciprocal[axis];
    return cell_is_periodic(cell, axis)
               ? (struct projection){row[0], row[1], row[2], dot3(row, cell->origin)}
               : (struct projection){0};
}

void unwrapper_reset(struct unwrapper *unwrapper, const struct cell *cell,
                     double *const positions[3]) {
    for (int axis = 0; axis < 3; axis++) {
        struct projection on = projection_on(cell, axis);
        size_t first = (size_t)axis * unwrapper->atoms;
        for (size_t atom = 0; atom < unwrapper->atoms; atom++) {
            unwrapper->fractions[first + atom] =
                project(on, positions[0][atom], positions[1][atom], positions[2][atom]);
            unwrapper->images[first + atom] = 0;
        }
    }
}

/* Returns the coordinate just below the gap to close, or infinity if there is none. */
static double find_gap(const double *fractions, size_t atoms) {
    double lowest = INFINITY, highest = -INFINITY;
    for (size_t atom = 0; atom < atoms; atom++) {
        lowest = fmin(lowest, fractions[atom]);
        highest = fmax(highest, fractions[atom]);
    }
    if (!(highest - lowest <= MAX_SPAN)) {
        return INFINITY;
    }
    double low[BUCKETS], high[BUCKETS];
    for (size_t bucket = 0; bucket < BUCKETS; bucket++) {
        low[bucket] = INFINITY;
        high[bucket] = -INFINITY;
    }
    for (size_t atom = 0; atom < atoms; atom++) {
        size_t bucket = (size_t)((fractions[atom] - lowest) * ((BUCKETS - 1) / MAX_SPAN));
        low[bucket] = fmin(low[bucket], fractions[atom]);
        high[bucket] = fmax(high[bucket], fractions[atom]);
    }
    double widest = fmax(MIN_GAP, 1 - (highest - lowest)), below = lowest, edge = INFINITY;
    for (size_t bucket = 0; bucket < BUCKETS; bucket++) {
        if (low[bucket] <= high[bucket] && low[bucket] - below > widest) {
            widest = low[bucket] - below;
            edge = below;
        }
        below = fmax(below, high[bucket]);
    }
    return edge;
}

void unwrapper_make_whole(struct unwrapper *unwrapper, const struct cell *cell) {
    for (int axis = 0; axis < 3; axis++) {
        size_t atoms = unwrapper->atoms, first = (size_t)axis * atoms;
        const double *fractions = unwrapper->fractions + first;
        double edge = cell_is_periodic(cell, axis) ? find_gap(fractions, atoms) : INFINITY;
        for (size_t atom = 0; atom < atoms; atom++) {
            unwrapper->images[first + atom] = fractions[atom] > edge ? -1 : 0;
        }
    }
}

static bool is_one_piece_on(const double *fractions, const double *images, size_t atoms) {
    double edge = find_gap(fractions, atoms), lowest = INFINITY, highest = -INFINITY;
    for (size_t atom = 0; atom < atoms; atom++) {
        if (images[atom] + (fractions[atom] > edge) != images[0] + (fractions[0] > edge)) {
            return false;
        }
        lowest = fmin(lowest, fractions[atom] + images[atom]);
        highest = fmax(highest, fractions[atom] + images[atom]);
    }
    return highest - lowest <= 1 - CLEAR_GAP;
}

bool unwrapper_is_one_piece(const struct unwrapper *unwrapper) {
    size_t atoms = unwrapper->atoms;
    bool is_one = atoms > 0;
    for (size_t first = 0; is_one && first < 3 * atoms; first += atoms) {
        is_one = is_one_piece_on(unwrapper->fractions + first, unwrapper->images + first, atoms);
    }
    return is_one;
}

size_t unwrapper_find_astray(const struct unwrapper *unwrapper, const struct cell *cell,
                             double *const positions[3]) {
    for (int axis = 0; axis < 3; axis++) {
        struct projection on = projection_on(cell, axis);
        size_t first = (size_t)axis * unwrapper->atoms;
        double common = 0;
        for (size_t atom = 0; atom < unwrapper->atoms; atom++) {
            double step = project(on, positions[0][atom], positions[1][atom], positions[2][atom]) -
                          unwrapper->fractions[first + atom];
            double image = unwrapper->images[first + atom] - nearest_integer(step);
            if (atom > 0 && image != common) {
                return atom;
            }
            common = image;
        }
    }
    return 0;
}

void unwrapper_flip(struct unwrapper *unwrapper, const struct flip *flip) {
    flip_apply(flip, unwrapper->fractions, unwrapper->atoms);
    flip_apply(flip, unwrapper->images, unwrapper->atoms);
}

double unwrapper_step(struct unwrapper *unwrapper, enum instruction_set instructions,
                      const struct cell *cell, double *const positions[3],
                      double *const unwrapped[3]) {
    struct unwrap_step step = {
        .atoms = unwrapper->atoms, unwrapper->fractions, unwrapper->images, positions, unwrapped};
    for (int axis = 0; axis < 3; axis++) {
        step.on[axis] = projection_on(cell, axis);
        if (cell_is_periodic(cell, axis)) {
            memcpy(step.vector[axis], cell->vector[axis], sizeof step.vector[axis]);
        }
    }
    return unwrap_kernel_for(instructions)(&step);
}
