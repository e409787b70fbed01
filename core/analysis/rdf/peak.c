#include "core/analysis/rdf/peak.h"

#include "core/neighbours/first_shell.h"

#include <math.h>

/* The search begins beyond so many pairs, since the first few may stand apart by chance. */
static const double ENOUGH_PAIRS = 40, ENOUGH_FOR_A_CENTRE = 0.5;
/* Smoothing moves a lopsided peak by less than this share of its distance. */
static const double PEAK_SHIFT = 0.08;
/* Below this share of its distance, a first peak has at most the second share of its pairs. */
static const double EARLIER_SHELL = 0.75, MOST_EARLIER = 0.05;

static size_t bin_at(const struct rdf_setup *setup, double distance) {
    return (size_t)fmax(0, fmin(distance / rdf_edge(setup, 1), (double)setup->bins - 1));
}

/* The first bin is passed over, here and below, since it holds the atoms that coincide. */
static size_t first_filled(const struct rdf_setup *setup, const double *pairs, double centres) {
    double wanted = fmin(ENOUGH_PAIRS, ENOUGH_FOR_A_CENTRE * centres), met = 0;
    for (size_t bin = 1; bin < setup->bins; bin++) {
        met += pairs[bin];
        if (met > 0 && met >= wanted) {
            return bin;
        }
    }
    return NO_BIN;
}

static struct first_shell shell_near(const struct rdf_setup *setup, const double *pairs,
                                     double typical) {
    struct pair_distances distances = {typical, setup->r_max, (int)setup->options->dimensions};
    for (size_t bin = bin_at(setup, typical / 2); bin <= bin_at(setup, 3 * typical); bin++) {
        if (bin > 0 && pairs[bin] > 0) {
            pair_distances_spread(&distances, rdf_edge(setup, (double)bin),
                                  rdf_edge(setup, (double)bin + 1), pairs[bin]);
        }
    }
    return first_shell_find(&distances);
}

static size_t highest_near(const struct rdf_setup *setup, const double *pairs, double distance) {
    size_t highest = bin_at(setup, (1 - PEAK_SHIFT) * distance);
    for (size_t bin = highest + 1; bin <= bin_at(setup, (1 + PEAK_SHIFT) * distance); bin++) {
        if (pairs[bin] / rdf_shell(setup, bin) > pairs[highest] / rdf_shell(setup, highest)) {
            highest = bin;
        }
    }
    return highest;
}

/* An earlier shell may have too few pairs to be found, as around a few dopants in one frame. */
static bool is_first(const struct rdf_setup *setup, const double *pairs, struct first_shell shell) {
    double earlier = 0, all = 0;
    for (size_t bin = 1; bin <= bin_at(setup, shell.minimum); bin++) {
        earlier += bin < bin_at(setup, EARLIER_SHELL * shell.peak) ? pairs[bin] : 0;
        all += pairs[bin];
    }
    return earlier <= MOST_EARLIER * all;
}

struct peak_bins peak_find(const struct rdf_setup *setup, const double *pairs, double centres) {
    size_t first = first_filled(setup, pairs, centres);
    if (first == NO_BIN) {
        return (struct peak_bins){NO_BIN, NO_BIN};
    }
    struct first_shell shell = {rdf_edge(setup, (double)first + 0.5), .still_rises = true};
    while (shell.still_rises) {
        shell = shell_near(setup, pairs, shell.peak);
    }
    if (!is_first(setup, pairs, shell)) {
        return (struct peak_bins){NO_BIN, NO_BIN};
    }
    return (struct peak_bins){
        shell.has_peak ? highest_near(setup, pairs, shell.peak) : NO_BIN,
        shell.has_minimum ? bin_at(setup, shell.minimum - rdf_edge(setup, 0.5)) : NO_BIN};
}
