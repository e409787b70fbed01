#include "tests/unit/melting/sketch.h"

struct melting_curves curves;
static double molten[MAX_POINTS_OF_CURVES];

void sketch_crystal(size_t count, double atoms) {
    curves = (struct melting_curves){count, .is_whole = true};
    for (size_t k = 0; k < count; k++) {
        curves.frame[k] = 10 * (double)k;
        curves.temperature[k] = curves.energy[k] = NAN;
        curves.atoms[k] = atoms;
        set_molten(k, 0);
    }
}

void fill(double *values, size_t first, size_t end, double value) {
    for (size_t k = first; k < end && k < curves.count; k++) {
        values[k] = value;
    }
}

void slope(double *values, size_t first, size_t end, double from, double to) {
    for (size_t k = first; k < end; k++) {
        values[k] = from + (to - from) * (double)(k - first) / (double)(end - first - 1);
    }
}

void set_molten(size_t point, double share) {
    molten[point] = share;
    curves.likeness[point] = 0.6 - 0.4 * share;
    curves.solid[point] = 0.9 * (1 - share);
    curves.lindemann[point] = 0.05 + 0.15 * share;
    curves.parted[point] = 0.4 * share;
}

void melt(size_t first, size_t end) {
    for (size_t k = first; k < end; k++) {
        set_molten(k, 1);
    }
}

double step_at(size_t point, double centre, double width) {
    return 1 / (1 + exp(-4.4 * ((double)point - centre) / width));
}

void add_energy(void) {
    for (size_t k = 0; k < curves.count; k++) {
        curves.energy[k] = -3 + HEAT_CAPACITY * curves.temperature[k] + LATENT_HEAT * molten[k];
    }
}

void add_noise(uint64_t seed) {
    struct random random = {seed};
    for (size_t k = 0; k < curves.count; k++) {
        double size = 1 / sqrt(curves.atoms[k]);
        curves.likeness[k] += 0.25 * size * random_normal(&random);
        curves.solid[k] = fmax(0, fmin(1, curves.solid[k] + 0.5 * size * random_normal(&random)));
        curves.lindemann[k] *= exp(0.8 * size * random_normal(&random));
        curves.parted[k] *= exp(0.3 * random_normal(&random));
        curves.energy[k] += 0.05 * size * random_normal(&random);
    }
}

struct transitions *detect(void) {
    static struct transitions found;
    transitions_find(&curves, &found);
    return &found;
}
