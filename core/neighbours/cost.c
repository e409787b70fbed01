#include "core/neighbours/cost.h"

#include "core/base/common.h"

/* These are the volumes of the unit ball in 0 to 3 dimensions. */
static const double BALL[] = {1, 2, M_PI, 4 * M_PI / 3};

/* An open axis that is thinner than the cutoff drops out. */
double neighbours_if_even(const struct space *space, double cutoff) {
    double share = 1;
    int dimensions = 0;
    for (const struct axis *axis = space->axis; axis < space->axis + 3; axis++) {
        double extent = axis->periodic ? 1 / axis->per_length : axis_extent(axis) + 0.4 * cutoff;
        if (axis->periodic || extent > 1.8 * cutoff) {
            share *= cutoff / extent;
            dimensions++;
        }
    }
    return (double)space->frame->atoms * share * BALL[dimensions];
}

static bool are_near(const struct space *space, size_t a, size_t b, double cutoff) {
    double *const *position = space->frame->position, step[3];
    for (int c = 0; c < 3; c++) {
        step[c] = position[c][b] - position[c][a];
    }
    for (const struct axis *axis = space->axis; axis < space->axis + 3; axis++) {
        double turns = axis->periodic ? nearest_integer(dot3(axis->reciprocal, step)) : 0;
        for (int c = 0; c < 3; c++) {
            step[c] -= turns * axis->vector[c];
        }
    }
    return dot3(step, step) < cutoff * cutoff;
}

/* Random pairs reveal a droplet in a large cell. A few hits may be chance, and are ignored. */
static double from_sample(const struct space *space, double cutoff) {
    enum { MAX_SAMPLES = 1 << 16, CHANCE_HITS = 3 };
    size_t atoms = space->frame->atoms, samples = min_size(MAX_SAMPLES, 8 * atoms), hits = 0;
    uint64_t random = 1;
    for (size_t sample = 0; sample < samples; sample++) {
        size_t pair[2];
        for (int end = 0; end < 2; end++) {
            random = random * 6364136223846793005U + 1442695040888963407U;
            pair[end] = (random >> 32) * atoms >> 32;
        }
        hits += pair[0] != pair[1] && are_near(space, pair[0], pair[1], cutoff);
    }
    return hits > CHANCE_HITS ? (double)hits / (double)samples * (double)atoms : 0;
}

double expected_neighbours(const struct space *space, double cutoff) {
    double even = neighbours_if_even(space, cutoff), sampled = from_sample(space, cutoff);
    return sampled > 1.5 * even ? sampled : even;
}
