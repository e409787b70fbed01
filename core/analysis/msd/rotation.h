/* How much of the atoms' displacement about their centroid is a rotation of them all. It is what
 * the best rigid fit of one frame to another takes away, which is found from the largest root of a
 * quartic. D. L. Theobald, Acta Cryst. A 61, 478 (2005).
 *
 * It is measured on a sample of the atoms, at the lags that are powers of two. */
#pragma once

#include "core/store/archive.h"

enum { ROTATION_SAMPLE = 128, ROTATION_LAGS = 52 };

/* One that is all zeros is empty. Entry s is for the lag 2^(s + 1), and holds only doubles. */
struct rotation_sums {
    struct rotation_lag {
        double radius, moved, turned;      /* These are squares, summed over atoms and origins. */
        double origin[3][ROTATION_SAMPLE]; /* It is the latest, about its centroid. */
    } of_lag[ROTATION_LAGS];
};

/* Frames come in order from 0, as the tracker writes them. */
void rotation_add(struct rotation_sums *sums, int64_t frame, const double *positions, size_t atoms);
void rotation_transfer(struct rotation_sums *sums, int64_t frames, struct archive *archive);

/* Returns the share at a power of two above 1, or NaN where the atoms hardly move. */
double rotation_share(const struct rotation_sums *sums, int64_t lag);
