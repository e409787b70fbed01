#include "core/geometry/flip.h"

#include <math.h>

bool flip_is_none(const struct flip *flip) {
    bool is_none = true;
    for (int k = 0; k < 9; k++) {
        is_none &= flip->steps[k / 3][k % 3] == NO_FLIP.steps[k / 3][k % 3];
    }
    return is_none;
}

bool flip_between(const double old_vectors[3][3], const struct cell *cell, struct flip *flip) {
    *flip = NO_FLIP;
    for (int from = 0; from < 3; from++) {
        for (int to = 0; cell_is_periodic(cell, from) && to < 3; to++) {
            if (cell_is_periodic(cell, to)) {
                flip->steps[from][to] = rint(dot3(old_vectors[from], cell->reciprocal[to]));
            }
        }
    }
    /* Only a determinant of 1 leaves the lattice as it was. */
    *flip = triple_product(flip->steps[0], flip->steps[1], flip->steps[2]) == 1 ? *flip : NO_FLIP;
    return !flip_is_none(flip);
}

void flip_apply(const struct flip *flip, double *multiples, size_t count) {
    for (size_t item = 0; item < count; item++) {
        double old[3] = {multiples[item], multiples[count + item], multiples[2 * count + item]};
        for (size_t to = 0; to < 3; to++) {
            multiples[to * count + item] = old[0] * flip->steps[0][to] +
                                           old[1] * flip->steps[1][to] +
                                           old[2] * flip->steps[2][to];
        }
    }
}

void flip_extend(struct flip *flip, const struct flip *next) {
    for (int row = 0; row < 3; row++) {
        flip_apply(next, flip->steps[row], 1);
    }
}
