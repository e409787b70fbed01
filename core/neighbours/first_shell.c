#include "core/neighbours/first_shell.h"

#include <math.h>
#include <stdlib.h>

enum { TYPICAL_BIN = 100 };
static const double BIN_WIDTH = 0.005, SMOOTHING = 0.04;
/* These are in units of the typical nearest distance, and then of the first peak's. */
static const double LOWEST_PEAK = 0.9, HIGHEST_PEAK = 1.25, FURTHEST_MINIMUM = 1.5,
                    USUAL_MINIMUM = 1.3, HOT_MINIMUM = 1.75;
/* A clear minimum is below this share of the peak, and a gap with no pairs below the second. */
static const double CLEAR_DEPTH = 0.7, EMPTY_DEPTH = 1e-3;
/* A clear minimum that is no gap also lies so many standard errors below the peak. */
static const double CLEAR_ERRORS = 3.5;

static int bins_in(double ratio) {
    return (int)lround(log(fmax(0.1, fmin(10, ratio))) / BIN_WIDTH);
}

static int bin_of(const struct pair_distances *pairs, double distance) {
    return TYPICAL_BIN + bins_in(distance / pairs->typical);
}

static double distance_at(const struct pair_distances *pairs, double bin) {
    return pairs->typical * exp((bin - TYPICAL_BIN) * BIN_WIDTH);
}

/* A shell of equal width in ln r has a volume that grows as r^3, and a ring as r^2. */
static void add_pairs(struct pair_distances *pairs, int bin, double distance, double count) {
    if (bin >= 0 && bin < DISTANCE_BINS) {
        double ratio = distance / pairs->typical;
        double weight = 1 / (ratio * ratio * (pairs->dimensions == 2 ? 1 : ratio));
        pairs->weights[bin] += count * weight;
        pairs->squares[bin] += count * weight * weight;
    }
}

void pair_distances_add(struct pair_distances *pairs, double distance) {
    add_pairs(pairs, bin_of(pairs, distance), distance, 1);
}

void pair_distances_spread(struct pair_distances *pairs, double low, double high, double count) {
    double power = pairs->dimensions, density = count / (pow(high, power) - pow(low, power));
    for (int first = bin_of(pairs, low), last = bin_of(pairs, high), bin = first; bin <= last;
         bin++) {
        double from = bin == first ? low : distance_at(pairs, bin - 0.5);
        double to = bin == last ? high : distance_at(pairs, bin + 0.5);
        add_pairs(pairs, bin, sqrt(from * to), density * (pow(to, power) - pow(from, power)));
    }
}

/* Each bin's variance is that of counting the pairs, of which each may be met from both ends. */
struct pair_density {
    double value[DISTANCE_BINS], variance[DISTANCE_BINS];
    int last; /* The bins after this one are not wholly known. */
};

static void smooth_density(const struct pair_distances *pairs, struct pair_density *density) {
    double kernel[DISTANCE_BINS];
    for (int apart = 0; apart < DISTANCE_BINS; apart++) {
        kernel[apart] = exp(-0.5 * pow(apart * BIN_WIDTH / SMOOTHING, 2));
    }
    density->last = (int)fmin(DISTANCE_BINS, bin_of(pairs, pairs->furthest)) - 1;
    for (int bin = 0; bin <= density->last; bin++) {
        double value = 0, variance = 0, total = 0;
        for (int other = 0; other <= density->last; other++) {
            double share = kernel[abs(bin - other)];
            value += pairs->weights[other] * share;
            variance += 2 * pairs->squares[other] * share * share;
            total += share;
        }
        density->value[bin] = value / total;
        density->variance[bin] = variance / (total * total);
    }
}

static int lesser_bin(int a, int b) {
    return a < b ? a : b;
}

static bool falls_below(const struct pair_density *pairs, int peak, int bin) {
    const double *density = pairs->value;
    double error = sqrt(pairs->variance[peak] + pairs->variance[bin]);
    double clear_below = fmin(CLEAR_DEPTH * density[peak], density[peak] - CLEAR_ERRORS * error);
    return density[bin] < fmax(clear_below, EMPTY_DEPTH * density[peak]);
}

struct first_shell first_shell_find(const struct pair_distances *pairs) {
    struct pair_density smooth = {{0}};
    smooth_density(pairs, &smooth);
    const double *density = smooth.value;
    int peak = TYPICAL_BIN, deepest = 0, highest = TYPICAL_BIN + bins_in(HIGHEST_PEAK);
    for (int bin = TYPICAL_BIN + bins_in(LOWEST_PEAK); bin <= highest; bin++) {
        peak = density[bin] > density[peak] ? bin : peak;
    }
    int furthest = lesser_bin(peak + bins_in(FURTHEST_MINIMUM), smooth.last - 1);
    struct first_shell shell = {distance_at(pairs, peak), .still_rises = peak == highest};
    int last = density[furthest] < EMPTY_DEPTH * density[peak]
                   ? furthest
                   : lesser_bin(peak + bins_in(HOT_MINIMUM), smooth.last - 1);
    for (int bin = peak + 1; bin <= (deepest ? furthest : last); bin++) {
        bool is_minimum = density[bin] < density[bin - 1] && density[bin] <= density[bin + 1];
        deepest = is_minimum && (!deepest || density[bin] < density[deepest]) ? bin : deepest;
        shell.has_peak |= falls_below(&smooth, peak, bin);
    }
    /* Around small molecules the density falls all the way, into a gap that is wider still. */
    bool ends_in_gap = furthest > peak && density[furthest] < EMPTY_DEPTH * density[peak] &&
                       density[furthest + 1] < density[furthest];
    if (ends_in_gap && (!deepest || density[deepest] > EMPTY_DEPTH * density[peak])) {
        deepest = furthest;
    }
    shell.has_minimum = deepest && falls_below(&smooth, peak, deepest);
    shell.minimum = distance_at(pairs, deepest ? deepest : peak + bins_in(USUAL_MINIMUM));
    return shell;
}
