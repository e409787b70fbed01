#include "core/driver/cutoff.h"

#include "core/base/common.h"
#include "core/neighbours/first_shell.h"

#include <inttypes.h>
#include <stdlib.h>

/* In a close-packed metal, so many neighbours reach well beyond the first minimum. */
enum { SAMPLED_ATOMS = 512, SAMPLED_NEIGHBOURS = 40 };

static double quantile_of(double *values, size_t count, double share) {
    qsort(values, count, sizeof *values, compare_doubles);
    return values[(size_t)(share * (double)count)];
}

double cutoff_reaching_nearest(const struct search_task *task, size_t k,
                               struct neighbour_list *found) {
    enum { SAMPLES = 48 };
    double kth[SAMPLES];
    size_t samples = min_size(SAMPLES, task->grid->atoms);
    for (size_t sample = 0; sample < samples; sample++) {
        neighbour_list_nearest(found, task, spread_sample(sample, samples, task->grid->atoms), k);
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
        ok = neighbour_list_nearest(&found, &task, spread_sample(s, samples, frame->atoms), k) ||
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
        struct pair_distances distances = {quantile_of(sample->nearest, sample->atoms, 0.5),
                                           INFINITY, 3};
        for (size_t pair = 0; pair < sample->pairs; pair++) {
            pair_distances_add(&distances, sample->distance[pair]);
        }
        struct first_shell shell = first_shell_find(&distances);
        *cutoff = to_four_digits(shell.minimum);
        if (!shell.has_minimum) {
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
