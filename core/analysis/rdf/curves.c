#include "core/analysis/rdf/curves.h"

#include "core/base/common.h"

#include <inttypes.h>
#include <math.h>

size_t curves_list_sums(const void *given, struct sum sums[MAX_SUMS]) {
    const struct rdf_options *options = given;
    size_t bins = (size_t)options->bins;
    enum sum_rows partials = options->partials ? ROWS_PER_SPECIES_PAIR : ROWS_FIXED;
    sums[SUM_OPEN_FRAMES] = (struct sum){"open_frames", ELEMENT_INT64, 1, 1};
    sums[SUM_CENTRES] = (struct sum){"curves.centres", ELEMENT_INT64, 1, 1, partials};
    sums[SUM_FRAMES] = (struct sum){"curves.frames", ELEMENT_INT64, 1, 1, partials};
    sums[SUM_COUNTED] = (struct sum){"curves.counted", ELEMENT_INT64, bins, 1, partials};
    sums[SUM_ESTIMATED] = (struct sum){"curves.estimated", ELEMENT_DOUBLE, bins, 1, partials};
    sums[SUM_WEIGHTED] = (struct sum){"curves.weighted", ELEMENT_DOUBLE, bins, 1, partials};
    return CURVE_SUMS;
}

/* It holds the classes on one side of a curve, and their atoms in this frame. */
struct side {
    size_t count;
    uint16_t class[MAX_TYPES];
    int64_t atoms;
};

static void join_side(struct side *side, const struct tally *tally, size_t member) {
    if (member != NO_CLASS && tally->atoms[member] > 0) {
        side->class[side->count++] = (uint16_t)member;
        side->atoms += tally->atoms[member];
    }
}

static void choose_side(struct side *side, const struct tally *tally, const struct classes *classes,
                        int which) {
    side->count = 0;
    side->atoms = 0;
    for (size_t c = 0; c < classes->count; c++) {
        join_side(side, tally, classes->sides[c] & which ? c : NO_CLASS);
    }
}

static void choose_species(struct side *side, const struct tally *tally,
                           const struct classes *classes, size_t species) {
    side->count = 0;
    side->atoms = 0;
    for (int sides = 0; sides < SIDE_SETS; sides++) {
        join_side(side, tally, classes->of_species[species][sides]);
    }
}

/* Adds up the ordered pairs of each bin, and returns how many atoms are on both sides. */
static int64_t sum_classes(const struct tally *tally, const struct side sides[2], size_t bins,
                           int64_t *pairs) {
    int64_t shared = 0;

    for (const uint16_t *a = sides[0].class; a < sides[0].class + sides[0].count; a++) {
        for (const uint16_t *b = sides[1].class; b < sides[1].class + sides[1].count; b++) {
            const int64_t *forth = tally_row(tally, *a, *b), *back = tally_row(tally, *b, *a);
            for (size_t bin = 0; bin < bins; bin++) {
                pairs[bin] += forth[bin] + back[bin];
            }
            shared += *a == *b ? tally->atoms[*a] : 0;
        }
    }
    return shared;
}

/* Estimates the pairs in each of the grid's bins as the mean over its vectors, scaled to its shell.
 * Bins with no vector are interpolated, and it returns whether there are any. */
static bool estimate_far_bins(const struct rdf_setup *setup, const struct tally *tally,
                              const int64_t *pairs, double *estimates) {
    size_t known = setup->direct_bins - 1;
    double known_density = (double)pairs[known] / rdf_shell(setup, known);
    bool interpolated = false;
    for (size_t bin = known + 1; bin < setup->bins; bin++) {
        int64_t vectors = tally->vectors[bin];
        interpolated |= vectors == 0;
        if (vectors == 0 && bin + 1 < setup->bins) {
            continue;
        }
        double density =
            vectors ? (double)pairs[bin] / (double)vectors * tally->grid_points / tally->volume
                    : known_density;
        for (size_t between = known + 1; between <= bin; between++) {
            double back = (double)(bin - between) / (double)(bin - known);
            estimates[between] =
                (density + back * (known_density - density)) * rdf_shell(setup, between);
        }
        known = bin;
        known_density = density;
    }
    return interpolated;
}

static void write_curve(const struct frame_task *task, const struct rdf_setup *setup, size_t curve,
                        const struct tally *tally, const struct side sides[2]) {
    size_t bins = setup->bins;
    int64_t *counted = (int64_t *)frame_terms(task, SUM_COUNTED) + curve * bins;
    double *estimated = (double *)frame_terms(task, SUM_ESTIMATED) + curve * bins;
    double *weighted = (double *)frame_terms(task, SUM_WEIGHTED) + curve * bins;
    int64_t shared = sum_classes(tally, sides, bins, counted);
    int64_t possible = sides[0].atoms * sides[1].atoms -
                       (setup->options->normalisation == NORMALISE_BY_PAIRS ? shared : 0);
    bool defined = possible > 0 && !isnan(tally->volume);
    double weight = defined ? tally->volume / (double)possible : 0;
    ((int64_t *)frame_terms(task, SUM_CENTRES))[curve] = sides[0].atoms;
    ((int64_t *)frame_terms(task, SUM_FRAMES))[curve] = defined;
    if (curve == 0 && possible == 0) {
        warn_of_frame(setup->context->warnings, "no_pairs", task->frame->index,
                      "frame %" PRId64
                      " has no two atoms to pair; g is the mean over the frames that have",
                      task->frame->index);
    }
    for (size_t bin = 0; bin < setup->direct_bins; bin++) {
        weighted[bin] = weight * (double)counted[bin];
    }
    if (setup->direct_bins == bins || !sides[0].atoms || !sides[1].atoms) {
        return;
    }
    if (estimate_far_bins(setup, tally, counted, estimated)) {
        warn(setup->context->warnings, "interpolated_bins",
             "some bins beyond cutoff hold no grid vector, and are interpolated; use fewer bins or "
             "a smaller grid_spacing");
    }
    for (size_t bin = setup->direct_bins; bin < bins; bin++) {
        counted[bin] = 0; /* These were pairs of grid points. */
        weighted[bin] = weight * estimated[bin];
    }
}

void curves_write_terms(const struct frame_task *task, const struct rdf_setup *setup,
                        const struct tally *tally, const struct classes *classes) {
    if (isnan(tally->volume)) {
        *(int64_t *)frame_terms(task, SUM_OPEN_FRAMES) = 1;
        warn_of_frame(setup->context->warnings, "no_volume", task->frame->index,
                      "frame %" PRId64
                      " is open on an axis in use, so it has no density and g is null; "
                      "counts and coordination hold. Give cell if the file lacks one",
                      task->frame->index);
    }
    struct side sides[2];
    choose_side(&sides[0], tally, classes, SIDE_A);
    choose_side(&sides[1], tally, classes, SIDE_B);
    write_curve(task, setup, 0, tally, sides);
    size_t species = setup->options->partials ? setup->context->species->count : 0;
    for (size_t a = 0; a < species; a++) {
        choose_species(&sides[0], tally, classes, a);
        for (size_t b = 0; b < species; b++) {
            choose_species(&sides[1], tally, classes, b);
            write_curve(task, setup, curve_of_species(a, b), tally, sides);
        }
    }
}
