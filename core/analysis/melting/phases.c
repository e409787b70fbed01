#include "core/analysis/melting/phases.h"

#include <math.h>

const char *const phase_names[] = {"solid", "liquid", "mixed", "amorphous", NULL};

/* The likeness of a liquid is 0.15 to 0.3, and that of a hot solid 0.45 or more. A liquid that wets
 * a crystal keeps some order, so for a good crystal the border rises to a share of its likeness. */
static const double LIKENESS_BORDER = 0.375, SHARE_OF_CRYSTAL = 0.5;
/* So far from the border, a point is full evidence. One atom's likeness scatters by the second. */
static const double LIKENESS_MARGIN = 0.075, ATOM_SCATTER = 0.4;
static const double INDEX_MARGIN = 0.2; /* The same in the logarithm of the index. */
/* In points of full evidence. With few points, one must be enough. */
static const double PRICE_OF_CHANGE = 1.4, PRICE_WITH_FEW_POINTS = 0.8;
enum { FEW_POINTS = 20 };

static const double FLOWING_SHARE_PARTED = 0.04;
static const double WHOLLY_SOLID_SHARE = 0.7;
/* A particle that was cut from a crystal often rearranges at first, so the start of a run is judged
 * by its better points. */
static const double SETTLED_QUANTILE = 0.75;

/* This is Viterbi's algorithm for two states. */
static void label(struct phase_labels *labels, size_t count) {
    const double *evidence = labels->evidence;
    bool *is_molten = labels->is_molten;
    double price = count < FEW_POINTS ? PRICE_WITH_FEW_POINTS : PRICE_OF_CHANGE;
    /* It is how much better the best labelling that ends molten is than the best that does not. */
    double lead[MAX_POINTS_OF_CURVES] = {0};
    for (size_t k = 0; k < count; k++) {
        double carried = k ? fmax(-price, fmin(price, lead[k - 1])) : 0;
        lead[k] = carried + (isnan(evidence[k]) ? 0 : fmax(-1, fmin(1, evidence[k])));
    }
    for (size_t k = count; k-- > 0;) {
        is_molten[k] = k + 1 == count || fabs(lead[k]) > price ? lead[k] > 0 : is_molten[k + 1];
    }
}

static double likeness_border(const struct melting_curves *curves) {
    return fmax(LIKENESS_BORDER,
                SHARE_OF_CRYSTAL * curve_quantile(curves->likeness, 0, curves->count, 0.95));
}

void phases_by_order(const struct melting_curves *curves, struct phase_labels *labels) {
    double border = likeness_border(curves);
    for (size_t k = 0; k < curves->count; k++) {
        labels->evidence[k] = (border - curves->likeness[k]) /
                              fmax(LIKENESS_MARGIN, ATOM_SCATTER / sqrt(curves->atoms[k]));
    }
    label(labels, curves->count);
}

void phases_by_index(const struct melting_curves *curves, struct phase_labels *labels) {
    double border = sqrt(curve_quantile(curves->lindemann, 0, curves->count, 0.1) *
                         curve_quantile(curves->lindemann, 0, curves->count, 0.97));

    for (size_t k = 0; k < curves->count; k++) {
        labels->evidence[k] = log(curves->lindemann[k] / border) / INDEX_MARGIN;
    }
    label(labels, curves->count);
}

/* The pairs that `parted` watches are of any age up to a few windows, and the oldest tell most. */
bool phases_flow(const struct melting_curves *curves, size_t first, size_t end) {
    return curve_quantile(curves->parted, first, end, 0.8) > FLOWING_SHARE_PARTED;
}

enum phase phase_of(const struct melting_curves *curves, size_t first, size_t end) {
    double likeness = curve_quantile(curves->likeness, first, end, 0.5);
    bool flows =
        phases_flow(curves, first, end) || isnan(curve_quantile(curves->atoms, first, end, 0.5));
    if (!(likeness > LIKENESS_BORDER)) {
        return flows ? PHASE_LIQUID : PHASE_AMORPHOUS;
    }
    return flows && curve_quantile(curves->solid, first, end, first == 0 ? SETTLED_QUANTILE : 0.5) <
                        WHOLLY_SOLID_SHARE
               ? PHASE_MIXED
               : PHASE_SOLID;
}
