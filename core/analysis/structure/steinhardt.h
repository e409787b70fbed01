/* Steinhardt's bond order of an atom with N bonds:
 *
 *     q_lm = (1 / N) * the sum over the bonds of Y_lm(the bond's direction),
 *     q_l  = sqrt(4 pi / (2 l + 1) * the sum over m of |q_lm|^2).
 *
 * P. J. Steinhardt, D. R. Nelson and M. Ronchetti, Phys. Rev. B 28, 784 (1983). */
#pragma once

#include "core/neighbours/bonds.h"

enum { Q6_COMPONENTS = 13 };

/* The q_6m as real numbers, scaled to a length of 1. The dot product of two of these is
 * Re(q6(i) . q6(j)*) / (|q6(i)| |q6(j)|). It is all zeros where q6 is 0 or undefined. */
struct orientation {
    double component[Q6_COMPONENTS];
};

struct bond_order {
    double q4, q6; /* They are NaN with no bond. */
};

/* No bond has a length of 0. */
struct bond_order steinhardt_measure(const struct bond *bonds, size_t count,
                                     struct orientation *orientation);
