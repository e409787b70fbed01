#include "core/analysis/structure/cutoff.h"

#include "core/base/common.h"

#include <inttypes.h>
#include <stdlib.h>

/* In a close-packed metal, so many neighbours reach well beyond the first minimum. */
enum { SAMPLED_ATOMS = 512, SAMPLED_NEIGHBOURS = 40 };

/* The bins are equal in ln r, and reach from 0.6 to 2.7 times the typical nearest distance. */
enum { BINS = 300, TYPICAL_BIN = 100 };
static const double BIN_WIDTH = 0.005, SMOOTHING = 0.04;
/* These are in units of the typical nearest distance, and then of the first peak's. */
static const double LOWEST_PEAK = 0.9, HIGHEST_PEAK = 1.25, FURTHEST_MINIMUM = 1.5,
                    USUAL_MINIMUM = 1.3;
/* A clear minimum is below this share of the peak, and a gap with no pairs below the second. */
static const double CLEAR_DEPTH = 0.7, EMPTY_DEPTH = 1e-3;
/* A clear minimum that is no gap also lies so many standard errors below the peak. */
static const double CLEAR_ERRORS = 3.5;

static double quantile_of(double *values, size_t count, double share) {
    qsort(values, count, sizeof *values, compare_doubles);
    return values[(size_t)(share * (double)count)];
}

/* Each sample is drawn from its own stretch of slots, at a place that is in step with no lattice.
 */
static size_t sampled_slot(size_t sample, size_t samples, size_t slots) {
    size_t first = sample * slots / samples, end = (sample + 1) * slots / samples;
    return first + (size_t)(fmod(0.618034 * (double)sample, 1) * (double)(end - first));
}

double cutoff_reaching_nearest(const struct search_task *task, size_t k,
                               struct neighbour_list *found) {
    enum { SAMPLES = 48 };
    double kth[SAMPLES];
    size_t samples = min_size(SAMPLES, task->grid->atoms);
    for (size_t sample = 0; sample < samples; sample++) {
        neighbour_list_nearest(found, task, sampled_slot(sample, samples, task->grid->atoms), k);
        kth[sample] = found->count ? neighbour_list_items(found)[found->count - 1].distance : 0;
    }
    /* The second term keeps a few stray atoms from making the search wide for all. */
    return fmin(1.06 * quantile_of(kth, samples, 0.9), 1.3 * quantile_of(kth, samples, 0.25));
}

/* It leaves out atoms at the very same place. */
struct distance_sample {
    size_t atoms, pairs;
    double nearest[SAMPLED_ATOMS], distance[SAMPLED_ATOMS * SAMPLED_NEIGHBOURS];
};

static bool take_sample(struct distance_sample *sample, const struct analysis_context *context,
                        const struct frame *frame, struct fault *fault) {
    size_t k =
        frame->cell.periodic ? SAMPLED_NEIGHBOURS : min_size(SAMPLED_NEIGHBOURS, frame->atoms - 1);
    size_t samples = k > 0 ? min_size(SAMPLED_ATOMS, frame->atoms) : 0;
    struct grid grid = {0};
    struct neighbour_list found = {0};
    bool ok = samples == 0 || neighbour_list_build_grid(
                                  &grid, frame, (struct grid_request){.cutoff_name = "cutoff"}, k,
                                  (struct subteam){context->team}, fault);
    struct search_task task = {&grid, pair_kernels_for(context->instructions), context->team,
                               grid.cutoff};
    for (size_t s = 0; ok && s < samples; s++) {
        ok = neighbour_list_nearest(&found, &task, sampled_slot(s, samples, frame->atoms), k) ||
             FAIL_MEMORY(fault);
        size_t first = sample->pairs;
        for (size_t n = 0; ok && n < found.count; n++) {
            sample->distance[sample->pairs] = neighbour_list_items(&found)[n].distance;
            sample->pairs += neighbour_list_items(&found)[n].distance > 0;
        }
        if (sample->pairs > first) {
            sample->nearest[sample->atoms++] = sample->distance[first];
        }
    }
    storage_free(&found.storage);
    grid_free(&grid);
    return ok && CHECK_NOT_STOPPED(context->team, fault);
}

static int bins_in(double ratio) {
    return (int)lround(log(ratio) / BIN_WIDTH);
}

/* Each bin's variance is that of counting the pairs, of which each may be sampled from both ends.
 */
struct pair_density {
    double value[BINS], variance[BINS];
};

/* A shell of equal width in ln r has a volume that grows as r^3. */
static void smooth_density(const struct distance_sample *sample, double typical,
                           struct pair_density *density) {
    double weights[BINS] = {0}, squares[BINS] = {0}, kernel[BINS];
    for (size_t pair = 0; pair < sample->pairs; pair++) {
        double ratio = sample->distance[pair] / typical;
        int bin = ratio > 0.1 && ratio < 10 ? TYPICAL_BIN + bins_in(ratio) : -1;
        if (bin >= 0 && bin < BINS) {
            double weight = 1 / (ratio * ratio * ratio);
            weights[bin] += weight;
            squares[bin] += weight * weight;
        }
    }
    for (int apart = 0; apart < BINS; apart++) {
        kernel[apart] = exp(-0.5 * pow(apart * BIN_WIDTH / SMOOTHING, 2));
    }
    for (int bin = 0; bin < BINS; bin++) {
        density->value[bin] = density->variance[bin] = 0;
        for (int other = 0; other < BINS; other++) {
            double share = kernel[abs(bin - other)];
            density->value[bin] += weights[other] * share;
            density->variance[bin] += 2 * squares[other] * share * share;
        }
    }
}

/* Returns the bin of the minimum, and says whether it is clear. */
static int find_minimum(const struct pair_density *pairs, bool *is_clear) {
    const double *density = pairs->value;
    int peak = TYPICAL_BIN, deepest = 0;
    for (int bin = TYPICAL_BIN + bins_in(LOWEST_PEAK); bin <= TYPICAL_BIN + bins_in(HIGHEST_PEAK);
         bin++) {
        peak = density[bin] > density[peak] ? bin : peak;
    }
    int furthest = peak + bins_in(FURTHEST_MINIMUM);
    for (int bin = peak + 1; bin <= furthest; bin++) {
        bool is_minimum = density[bin] < density[bin - 1] && density[bin] <= density[bin + 1];
        deepest = is_minimum && (!deepest || density[bin] < density[deepest]) ? bin : deepest;
    }
    /* Around small molecules the density falls all the way, into a gap that is wider still. */
    bool ends_in_gap = density[furthest] < EMPTY_DEPTH * density[peak] &&
                       density[furthest + 1] < density[furthest];
    if (ends_in_gap && (!deepest || density[deepest] > EMPTY_DEPTH * density[peak])) {
        *is_clear = true;
        return furthest;
    }
    double error = sqrt(pairs->variance[peak] + pairs->variance[deepest]);
    double clear_below = fmin(CLEAR_DEPTH * density[peak], density[peak] - CLEAR_ERRORS * error);
    *is_clear = deepest && density[deepest] < fmax(clear_below, EMPTY_DEPTH * density[peak]);
    return deepest ? deepest : peak + bins_in(USUAL_MINIMUM);
}

static double to_four_digits(double length) {
    double unit = pow(10, 3 - floor(log10(length)));
    return fmax(MIN_LENGTH, fmin(MAX_COORDINATE, rint(length * unit) / unit));
}

bool cutoff_choose(const struct analysis_context *context, const struct frame *frame,
                   double *cutoff, struct fault *fault) {
    struct distance_sample *sample = array_new(1, sizeof *sample);
    bool ok = (sample || FAIL_MEMORY(fault)) && take_sample(sample, context, frame, fault) &&
              (sample->atoms > 0 ||
               FAIL_PARAMETER(fault, FAULT_TOO_FEW_ATOMS, "cutoff",
                              "frame %" PRId64 " has no two atoms apart, so there is no distance "
                              "to choose the cutoff from; give cutoff",
                              frame->index));
    if (ok) {
        double typical = quantile_of(sample->nearest, sample->atoms, 0.5);
        struct pair_density density;
        bool is_clear;
        smooth_density(sample, typical, &density);
        *cutoff = to_four_digits(
            typical * exp((find_minimum(&density, &is_clear) - TYPICAL_BIN) * BIN_WIDTH));
        if (!is_clear) {
            warn(context->warnings, "no_clear_minimum",
                 "the pair distances of frame %" PRId64
                 " have no clear first minimum, so the cutoff of %g is a guess; look at g(r), and "
                 "give cutoff",
                 frame->index, *cutoff);
        }
    }
    array_free(sample);
    return ok;
}
