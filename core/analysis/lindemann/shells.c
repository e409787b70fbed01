#include "core/analysis/lindemann/shells.h"

#include "core/analysis/lindemann/lindemann.h"
#include "core/base/common.h"

#include <math.h>

static double mean_of(const double *values, size_t count) {
    double first = values[0], sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t k = 0; k < count; k++) {
        sum += values[k] - first;
    }
    return first + sum / (double)count;
}

void shells_add_distances(const struct wide_frames *frames, size_t atoms, double *sums,
                          double *also) {
    for (size_t frame = 0; frame < frames->count; frame++) {
        const double *x = frames->positions + 3 * frame * frames->stride;
        const double *y = x + frames->stride, *z = y + frames->stride;
        double centre[3] = {mean_of(x, atoms), mean_of(y, atoms), mean_of(z, atoms)};
        for (size_t atom = 0; atom < atoms; atom++) {
            double dx = x[atom] - centre[0], dy = y[atom] - centre[1], dz = z[atom] - centre[2];
            double distance = sqrt(dx * dx + dy * dy + dz * dz);
            sums[atom] += distance;
            if (also) {
                also[atom] += distance;
            }
        }
    }
}

void shells_find_profile(const double *sums, int64_t frames, const double *values, size_t atoms,
                         const struct shell_profile *profile) {
    double outermost = 0, count = (double)profile->count;
    for (size_t atom = 0; atom < atoms; atom++) {
        outermost = fmax(outermost, sums[atom]);
    }
    size_t with_value[MAX_SHELLS] = {0};
    for (size_t shell = 0; shell < profile->count; shell++) {
        profile->radius[shell] = ((double)shell + 0.5) / count * outermost / (double)frames;
        profile->index[shell] = 0;
        profile->atoms[shell] = 0;
    }
    for (size_t atom = 0; atom < atoms; atom++) {
        size_t shell = outermost > 0 ? (size_t)(sums[atom] / outermost * count) : 0;
        shell = min_size(shell, profile->count - 1);
        profile->atoms[shell]++;
        if (!isnan(values[atom])) {
            profile->index[shell] += values[atom];
            with_value[shell]++;
        }
    }
    for (size_t shell = 0; shell < profile->count; shell++) {
        profile->index[shell] =
            with_value[shell] ? profile->index[shell] / (double)with_value[shell] : NAN;
    }
}
