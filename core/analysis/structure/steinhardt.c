/* For a unit vector, Y_lm is a constant times (x + i y)^m times the mth derivative of the Legendre
 * polynomial P_l(z), so no angle is ever taken. */
#include "core/analysis/structure/steinhardt.h"

/* The real and the imaginary part. */
typedef double complex_pair __attribute__((vector_size(16)));

/* The squares of the constants, 2 (l - m)! / (l + m)!, in which the 2 stands for the term of -m. */
static const double WEIGHT_4[] = {1, 2.0 / 20, 2.0 / 360, 2.0 / 5040, 2.0 / 40320};
static const double WEIGHT_6[] = {
    1, 2.0 / 42, 2.0 / 1680, 2.0 / 60480, 2.0 / 1814400, 2.0 / 39916800, 2.0 / 479001600};

static inline void add_bond(const struct bond *bond, complex_pair sum_4[5], complex_pair sum_6[7]) {
    double scale = 1 / bond->to.distance;
    double x = bond->step[0] * scale, y = bond->step[1] * scale, z = bond->step[2] * scale,
           zz = z * z;
    const double legendre_4[] = {(4.375 * zz - 3.75) * zz + 0.375, (17.5 * zz - 7.5) * z,
                                 52.5 * zz - 7.5, 105 * z, 105};
    const double legendre_6[] = {((14.4375 * zz - 19.6875) * zz + 6.5625) * zz - 0.3125,
                                 ((86.625 * zz - 78.75) * zz + 13.125) * z,
                                 (433.125 * zz - 236.25) * zz + 13.125,
                                 (1732.5 * zz - 472.5) * z,
                                 5197.5 * zz - 472.5,
                                 10395 * z,
                                 10395};
    complex_pair power = {1, 0};
#pragma GCC unroll 7
    for (int m = 0; m <= 6; m++) {
        if (m <= 4) {
            sum_4[m] += legendre_4[m] * power;
        }
        sum_6[m] += legendre_6[m] * power;
        power = x * power + (complex_pair){-y, y} * (complex_pair){power[1], power[0]};
    }
}

static inline double length_of(const complex_pair *sum, const double *weight, int l) {
    double square = 0;
    for (int m = 0; m <= l; m++) {
        square += weight[m] * (sum[m][0] * sum[m][0] + sum[m][1] * sum[m][1]);
    }
    return sqrt(square);
}

struct bond_order steinhardt_measure(const struct bond *bonds, size_t count,
                                     struct orientation *orientation) {
    complex_pair sum_4[5] = {{0}}, sum_6[7] = {{0}};
    for (size_t b = 0; b < count; b++) {
        add_bond(&bonds[b], sum_4, sum_6);
    }
    double length = length_of(sum_6, WEIGHT_6, 6), scale = length > 0 ? 1 / length : 0;
    orientation->component[0] = sum_6[0][0] * scale;
#pragma GCC unroll 6
    for (int m = 1; m <= 6; m++) {
        complex_pair scaled = sum_6[m] * (sqrt(WEIGHT_6[m]) * scale);
        orientation->component[2 * m - 1] = scaled[0];
        orientation->component[2 * m] = scaled[1];
    }
    return (struct bond_order){length_of(sum_4, WEIGHT_4, 4) / (double)count,
                               length / (double)count};
}
