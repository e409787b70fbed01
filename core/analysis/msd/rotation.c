#include "core/analysis/msd/rotation.h"

#include "core/driver/tracker.h"

#include <math.h>

enum { MAX_NEWTON_STEPS = 100 };
/* Rounding would swamp squared displacements below this share of the squared radius. */
static const double LEAST_MOTION = 1e-7;

/* The atoms are spread over the ids, in step with no lattice. Unused places stay at zero. */
static void take_sample(double sample[3][ROTATION_SAMPLE], const double *positions, size_t atoms) {
    size_t count = min_size(ROTATION_SAMPLE, atoms), stride = tracker_stride(atoms);
    double centroid[3] = {0};
    for (size_t k = 0; k < count; k++) {
        size_t atom = spread_sample(k, count, atoms);
        for (size_t c = 0; c < 3; c++) {
            centroid[c] += sample[c][k] = positions[c * stride + atom];
        }
    }
    for (size_t c = 0; c < 3; c++) {
        for (size_t k = 0; k < count; k++) {
            sample[c][k] -= centroid[c] / (double)count;
        }
    }
}

/* Returns the largest sum of x . R y over all rotations R. `h` has the sums of x_a y_b, divided by
 * a bound on that. Newton's steps then descend from 1 until rounding stops them. */
static double best_overlap(double h[3][3]) {
    double squares = 0, fourths = 0, determinant = triple_product(h[0], h[1], h[2]), root = 1;
    for (int k = 0; k < 9; k++) {
        squares += h[k / 3][k % 3] * h[k / 3][k % 3];
        fourths += pow(dot3(h[k / 3], h[k % 3]), 2);
    }
    for (int step = 0; step < MAX_NEWTON_STEPS; step++) {
        double excess = root * root - squares;
        double value = excess * excess - 8 * determinant * root + 2 * (fourths - squares * squares);
        double slope = 4 * root * excess - 8 * determinant;
        if (!(value > 1e-15 && slope > 0)) {
            break;
        }
        root -= value / slope;
    }
    return root;
}

static void compare_with_origin(struct rotation_lag *sums, double now[3][ROTATION_SAMPLE],
                                size_t count) {
    double h[3][3] = {{0}}, bound = 0;
    for (size_t k = 0; k < count; k++) {
        const double x[3] = {sums->origin[0][k], sums->origin[1][k], sums->origin[2][k]};
        const double y[3] = {now[0][k], now[1][k], now[2][k]};
        bound += (dot3(x, x) + dot3(y, y)) / 2;
        for (int both = 0; both < 9; both++) {
            h[both / 3][both % 3] += x[both / 3] * y[both % 3];
        }
    }
    if (bound > 0) {
        for (int both = 0; both < 9; both++) {
            h[both / 3][both % 3] /= bound;
        }
        double unturned = h[0][0] + h[1][1] + h[2][2];
        sums->radius += bound;
        sums->moved += 2 * bound * (1 - unturned);
        sums->turned += 2 * bound * (best_overlap(h) - unturned);
    }
}

/* A lag that has just come within reach takes its origin, the first frame, from the one below. */
void rotation_add(struct rotation_sums *sums, int64_t frame, const double *positions,
                  size_t atoms) {
    if (frame % 2 != 0) {
        return;
    }
    double now[3][ROTATION_SAMPLE] = {{0}};
    take_sample(now, positions, atoms);
    int lags = frame > 0 ? __builtin_ctzll((unsigned long long)frame) : 1;
    if (frame == (int64_t)1 << lags) {
        memcpy(sums->of_lag[lags].origin, sums->of_lag[lags - 1].origin, sizeof now);
    }
    for (struct rotation_lag *at = sums->of_lag; at < sums->of_lag + lags; at++) {
        if (frame > 0) {
            compare_with_origin(at, now, min_size(ROTATION_SAMPLE, atoms));
        }
        memcpy(at->origin, now, sizeof now);
    }
}

void rotation_transfer(struct rotation_sums *sums, int64_t frames, struct archive *archive) {
    size_t lags = 1;
    while (frames >> lags > 0) {
        lags++;
    }
    archive_transfer(archive, "rotation", ELEMENT_DOUBLE, sums,
                     lags * sizeof *sums->of_lag / sizeof(double));
}

double rotation_share(const struct rotation_sums *sums, int64_t lag) {
    const struct rotation_lag *at = &sums->of_lag[__builtin_ctzll((unsigned long long)lag) - 1];
    return at->moved > LEAST_MOTION * at->radius ? fmax(0, at->turned / at->moved) : NAN;
}
