#include "core/analysis/rdf/curves.h"

#include "core/base/common.h"

#include <inttypes.h>
#include <math.h>

static const struct {
    const char *section;
    enum element element;
    bool has_bins;
} SUMS[CURVE_SUMS] = {[SUM_CENTRES] = {"curves.centres", ELEMENT_INT64, false},
                      [SUM_FRAMES] = {"curves.frames", ELEMENT_INT64, false},
                      [SUM_COUNTED] = {"curves.counted", ELEMENT_INT64, true},
                      [SUM_ESTIMATED] = {"curves.estimated", ELEMENT_DOUBLE, true},
                      [SUM_WEIGHTED] = {"curves.weighted", ELEMENT_DOUBLE, true}};

static size_t length_per_curve(const struct curves *curves, int sum) {
    return SUMS[sum].has_bins ? curves->setup.bins : 1;
}

bool curves_fit_kinds(struct curves *curves, struct fault *fault) {
    size_t kinds = curves->setup.options->partials ? curves->kinds.count : 0;
    curves->count = 1 + kinds * kinds;
    bool ok = storage_reserve(&curves->one_frame, curves->setup.bins * 2 * 8, fault);
    for (int sum = 0; ok && sum < CURVE_SUMS; sum++) {
        ok = storage_extend(&curves->sums[sum], curves->count * length_per_curve(curves, sum) * 8,
                            fault);
    }
    return ok;
}

void curves_forget(struct curves *curves) {
    curves->frames = curves->open_frames = 0;
    for (int sum = 0; sum < CURVE_SUMS; sum++) {
        memset(curves->sums[sum].data, 0, curves->count * length_per_curve(curves, sum) * 8);
    }
}

void curves_free(struct curves *curves) {
    for (int sum = 0; sum < CURVE_SUMS; sum++) {
        storage_free(&curves->sums[sum]);
    }
    storage_free(&curves->one_frame);
}

/* The classes on one side of a curve, and their atoms in this frame. */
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

static void choose_kind(struct side *side, const struct tally *tally, const struct classes *classes,
                        size_t kind) {
    side->count = 0;
    side->atoms = 0;
    for (int sides = 0; sides < SIDE_SETS; sides++) {
        join_side(side, tally, classes->of_kind[kind][sides]);
    }
}

/* Sets the ordered pairs of each bin, and returns how many atoms are on both sides. */
static int64_t sum_classes(const struct tally *tally, const struct side sides[2], size_t bins,
                           int64_t *pairs) {
    int64_t shared = 0;
    memset(pairs, 0, bins * sizeof *pairs);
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

/* The pairs in the grid's bins: the mean over a bin's grid vectors, scaled to its shell. Bins with
 * no vector lie on a line between their neighbours. Returns whether there are any. */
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

static void add_to_curve(struct curves *curves, size_t curve, const struct tally *tally,
                         const struct side sides[2], int64_t frame_index) {
    const struct rdf_setup *setup = &curves->setup;
    size_t bins = setup->bins;
    int64_t *pairs = curves->one_frame.data, shared = sum_classes(tally, sides, bins, pairs);
    double *estimates = (double *)(pairs + bins);
    int64_t possible = sides[0].atoms * sides[1].atoms -
                       (setup->options->normalisation == NORMALISE_BY_PAIRS ? shared : 0);
    bool defined = possible > 0 && !isnan(tally->volume);
    double weight = defined ? tally->volume / (double)possible : 0;
    ((int64_t *)curves->sums[SUM_CENTRES].data)[curve] += sides[0].atoms;
    ((int64_t *)curves->sums[SUM_FRAMES].data)[curve] += defined;
    if (curve == 0 && possible == 0) {
        warn(setup->context->warnings, "no_pairs",
             "frame %" PRId64 " has no two atoms to pair; g is the mean over the frames that have",
             frame_index);
    }

    int64_t *counted = (int64_t *)curves->sums[SUM_COUNTED].data + curve * bins;
    double *estimated = (double *)curves->sums[SUM_ESTIMATED].data + curve * bins;
    double *weighted = (double *)curves->sums[SUM_WEIGHTED].data + curve * bins;
    for (size_t bin = 0; bin < setup->direct_bins; bin++) {
        counted[bin] += pairs[bin];
        weighted[bin] += weight * (double)pairs[bin];
    }
    if (setup->direct_bins == bins || !sides[0].atoms || !sides[1].atoms) {
        return;
    }
    if (estimate_far_bins(setup, tally, pairs, estimates)) {
        warn(setup->context->warnings, "interpolated_bins",
             "some bins beyond cutoff hold no grid vector, and are interpolated; use fewer bins or "
             "a smaller grid_spacing");
    }
    for (size_t bin = setup->direct_bins; bin < bins; bin++) {
        estimated[bin] += estimates[bin];
        weighted[bin] += weight * estimates[bin];
    }
}

void curves_add_frame(struct curves *curves, const struct tally *tally,
                      const struct classes *classes, int64_t frame_index) {
    curves->frames++;
    if (isnan(tally->volume) && curves->open_frames++ == 0) {
        warn(curves->setup.context->warnings, "no_volume",
             "frame %" PRId64 " is open on an axis in use, so it has no density and g is null; "
             "counts and coordination hold. Give cell if the file lacks one",
             frame_index);
    }
    struct side sides[2];
    choose_side(&sides[0], tally, classes, SIDE_A);
    choose_side(&sides[1], tally, classes, SIDE_B);
    add_to_curve(curves, 0, tally, sides, frame_index);
    for (size_t a = 0; curves->setup.options->partials && a < curves->kinds.count; a++) {
        choose_kind(&sides[0], tally, classes, a);
        for (size_t b = 0; b < curves->kinds.count; b++) {
            choose_kind(&sides[1], tally, classes, b);
            add_to_curve(curves, curve_of_kinds(a, b), tally, sides, frame_index);
        }
    }
}

void curves_save(const struct curves *curves, struct archive *archive) {
    archive_put_number(archive, "r_max", curves->setup.r_max);
    archive_put_integer(archive, "bins", (int64_t)curves->setup.bins);
    archive_put_integer(archive, "atoms", (int64_t)curves->atoms);
    archive_put_integer(archive, "frames", curves->frames);
    archive_put_integer(archive, "open_frames", curves->open_frames);
    kinds_save(&curves->kinds, archive);
    for (int sum = 0; sum < CURVE_SUMS; sum++) {
        archive_put(archive, SUMS[sum].section, SUMS[sum].element, curves->sums[sum].data,
                    curves->count * length_per_curve(curves, sum));
    }
}

static bool check_same_bins(double r_max, int64_t bins, const struct rdf_setup *setup,
                            struct fault *fault) {
    return (r_max == setup->r_max && bins == (int64_t)setup->bins) ||
           FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, r_max == setup->r_max ? "bins" : "r_max",
                          "the parts must have the same bins, but one has %zu to %.17g and another "
                          "%" PRId64 " to %.17g; give each the same r_max and bins",
                          setup->bins, setup->r_max, bins, r_max);
}

bool curves_load(struct curves *curves, const struct rdf_options *options,
                 const struct saved *saved, const struct analysis_context *context,
                 struct fault *fault) {
    struct archive *archive = saved->archive;
    double r_max = archive_get_number(archive, "r_max");
    int64_t bins = archive_get_integer(archive, "bins", 1, MAX_BINS);
    curves->atoms = (size_t)archive_get_integer(archive, "atoms", 0, MAX_ATOMS);
    curves->frames = archive_get_integer(archive, "frames", 0, INT64_MAX / 4);
    curves->open_frames = archive_get_integer(archive, "open_frames", 0, curves->frames);
    if (!kinds_load(&curves->kinds, saved, context->types, fault)) {
        return false;
    }
    if (!(r_max > 0 && r_max <= MAX_COORDINATE)) {
        return FAIL(fault, FAULT_CONFLICT, "the accumulator file is damaged: r_max is %g", r_max);
    }
    curves->setup = rdf_setup_with(options, context, options->r_max > 0 ? options->r_max : r_max);
    if (!check_same_bins(r_max, bins, &curves->setup, fault) || !curves_fit_kinds(curves, fault)) {
        return false;
    }
    for (int sum = 0; sum < CURVE_SUMS; sum++) {
        archive_get(archive, SUMS[sum].section, SUMS[sum].element, curves->sums[sum].data,
                    curves->count * length_per_curve(curves, sum));
    }
    return archive_check(archive, fault);
}

static void merge_curve(struct curves *curves, size_t curve, const struct curves *later,
                        size_t later_curve) {
    for (int sum = 0; sum < CURVE_SUMS; sum++) {
        size_t length = length_per_curve(curves, sum);
        void *into = curves->sums[sum].data;
        const void *from = later->sums[sum].data;
        for (size_t to = curve * length, at = later_curve * length; length--; to++, at++) {
            if (SUMS[sum].element == ELEMENT_DOUBLE) {
                ((double *)into)[to] += ((const double *)from)[at];
            } else {
                ((int64_t *)into)[to] += ((const int64_t *)from)[at];
            }
        }
    }
}

bool curves_merge(struct curves *curves, const struct curves *later, struct fault *fault) {
    size_t kind[MAX_TYPES], kinds = later->kinds.count;
    for (size_t a = 0; a < kinds; a++) {
        kind[a] = kinds_add(&curves->kinds, curves->setup.context->types, later->kinds.type[a]);
    }
    if (!check_same_bins(later->setup.r_max, (int64_t)later->setup.bins, &curves->setup, fault) ||
        !curves_fit_kinds(curves, fault)) {
        return false;
    }
    curves->frames += later->frames;
    curves->open_frames += later->open_frames;
    merge_curve(curves, 0, later, 0);
    for (size_t a = 0; curves->setup.options->partials && a < kinds; a++) {
        for (size_t b = 0; b < kinds; b++) {
            merge_curve(curves, curve_of_kinds(kind[a], kind[b]), later, curve_of_kinds(a, b));
        }
    }
    return true;
}
