/* The yardstick: Welford's update for every pair in every frame, in scalar double precision.
 * Usage: baseline ATOMS < frames, where each frame is x, y and z arrays of doubles. Prints the
 * index and the seconds spent in the loop, without reading. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void add_frame(const double *x, size_t atoms, double frames, double *mean, double *m2) {
    const double *y = x + atoms, *z = y + atoms;
    for (size_t i = 0, pair = 0; i < atoms; i++) {
        for (size_t j = i + 1; j < atoms; j++, pair++) {
            double dx = x[i] - x[j], dy = y[i] - y[j], dz = z[i] - z[j];
            double distance = sqrt(dx * dx + dy * dy + dz * dz), gap = distance - mean[pair];
            mean[pair] += gap / frames;
            m2[pair] += gap * (distance - mean[pair]);
        }
    }
}

int main(int count, char **arguments) {
    size_t atoms = count == 2 ? strtoul(arguments[1], NULL, 10) : 0;
    size_t pairs = atoms * (atoms - 1) / 2;
    double *mean =
        atoms >= 2 && atoms <= 100000 ? calloc(2 * pairs + 3 * atoms, sizeof *mean) : NULL;
    if (!mean) {
        fputs("usage: baseline ATOMS < frames\n", stderr);
        return 2;
    }
    double *m2 = mean + pairs, *positions = m2 + pairs, frames = 0, seconds = 0, sum = 0;
    while (fread(positions, sizeof(double[3]), atoms, stdin) == atoms) {
        double began = now();
        add_frame(positions, atoms, ++frames, mean, m2);
        seconds += now() - began;
    }
    for (size_t pair = 0; pair < pairs; pair++) {
        sum += sqrt(m2[pair] / frames) / mean[pair];
    }
    printf("%.17g %.6f\n", sum / (double)pairs, seconds);
    free(mean);
    return 0;
}
