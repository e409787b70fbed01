#include "core/analysis/msd/fit.h"

#include "core/base/common.h"

#include <math.h>

enum { RANGE_FACTOR = 4, RUN_SHARE = 3, SAFETY_RANGES = 2, FEWEST_GROUPS = 4 };
/* Slopes agree within so many of the later one's errors. */
static const double AGREEING_ERRORS = 4;
/* A straight line has an exponent so near to 1, and halves whose slopes differ by no more than the
 * second share beyond their errors. */
static const double EXPONENT_TOLERANCE = 0.15, BEND_TOLERANCE = 0.2;

/* The slope is the sum of the curve's values from `first` to before `end`, times these weights. */
struct slope_weights {
    size_t first, end;
    double mean_lag, weight[MAX_LAGS];
};

static void weigh(struct slope_weights *weights, const int64_t *lags) {
    double squares = 0;
    for (size_t k = weights->first; k < weights->end; k++) {
        weights->mean_lag += (double)lags[k] / (double)(weights->end - weights->first);
    }
    for (size_t k = weights->first; k < weights->end; k++) {
        squares += pow((double)lags[k] - weights->mean_lag, 2);
    }
    for (size_t k = weights->first; k < weights->end; k++) {
        weights->weight[k] = ((double)lags[k] - weights->mean_lag) / squares;
    }
}

static double slope_of(const struct slope_weights *weights, const double *values) {
    double slope = 0;
    for (size_t k = weights->first; k < weights->end; k++) {
        slope += weights->weight[k] * values[k];
    }
    return slope;
}

static double error_by_groups(const struct msd_curve *curve, const struct slope_weights *weights,
                              double slope) {
    double squares = 0;
    for (size_t group = 0; group < curve->groups; group++) {
        double own = slope_of(weights, curve->of_group + group * curve->count);
        squares += (double)curve_group_atoms(curve, group) * (own - slope) * (own - slope);
    }
    return curve->groups < FEWEST_GROUPS
               ? 0
               : sqrt(squares / (double)((curve->groups - 1) * curve->atoms));
}

/* Returns the relative error for independent Gaussian walks, which serves where the groups are too
 * few to tell. Two squared displacements vary together as twice the square of their overlap. */
static double error_of_walks(const struct msd_curve *curve, const struct slope_weights *weights,
                             struct fit_setting setting) {
    double variance = 0;
    for (size_t j = weights->first; j < weights->end; j++) {
        for (size_t k = weights->first; k < weights->end; k++) {
            double a = (double)curve->lags[min_size(j, k)], b = (double)curve->lags[max_size(j, k)];
            double overlaps = a * a * (b - a + 1) + (a - 1) * a * (2 * a - 1) / 3;
            variance += 2 * overlaps * weights->weight[j] * weights->weight[k];
        }
    }
    double origins = (double)setting.frames - weights->mean_lag;
    return sqrt(variance / (origins * (double)setting.dimensions * (double)curve->atoms));
}

static struct slope_fit fit_line(const struct msd_curve *curve, struct fit_setting setting,
                                 double first_lag, double last_lag) {
    struct slope_weights weights = {0};
    for (size_t k = 0; k < curve->count; k++) {
        weights.first += (double)curve->lags[k] < first_lag;
        weights.end += (double)curve->lags[k] <= last_lag;
    }
    if (weights.end < weights.first + 2) {
        return (struct slope_fit){.slope = NAN, .error = NAN, .exponent = NAN};
    }
    weigh(&weights, curve->lags);
    double slope = slope_of(&weights, curve->msd), mean = 0;
    for (size_t k = weights.first; k < weights.end; k++) {
        mean += curve->msd[k] / (double)(weights.end - weights.first);
    }
    return (struct slope_fit){curve->lags[weights.first], curve->lags[weights.end - 1], slope,
                              fmax(error_by_groups(curve, &weights, slope),
                                   fabs(slope) * error_of_walks(curve, &weights, setting)),
                              slope * weights.mean_lag / mean};
}

/* A vibration passes through the exponent 1 on its way from flight to cage, but bends there. */
struct slope_fit fit_between(const struct msd_curve *curve, struct fit_setting setting,
                             double first_lag, double last_lag) {
    struct slope_fit fit = fit_line(curve, setting, first_lag, last_lag);
    double middle = sqrt((double)fit.first_lag * (double)fit.last_lag);
    struct slope_fit early = fit_line(curve, setting, first_lag, middle);
    struct slope_fit late = fit_line(curve, setting, middle, last_lag);
    bool bends =
        fabs(early.slope - late.slope) > BEND_TOLERANCE * fit.slope + AGREEING_ERRORS * late.error;
    fit.is_diffusive = fabs(fit.exponent - 1) <= EXPONENT_TOLERANCE && !bends;
    return fit;
}

static bool has_settled(const struct slope_fit *fits, size_t count) {
    bool agrees = true;
    for (size_t k = 1; k < count; k++) {
        agrees &= fabs(fits[k].slope - fits->slope) <= AGREEING_ERRORS * fits[k].error;
    }
    return agrees;
}

struct slope_fit fit_choose(const struct msd_curve *curve, struct fit_setting setting) {
    struct slope_fit fits[MAX_LEVELS + 1];
    size_t count = 0, chosen = 0;
    for (int64_t lag = 1; lag == 1 || RANGE_FACTOR * lag * RUN_SHARE < setting.frames; lag *= 2) {
        fits[count++] = fit_between(curve, setting, (double)lag, (double)(RANGE_FACTOR * lag));
    }
    while (!has_settled(fits + chosen, count - chosen)) {
        chosen++;
    }
    if (chosen > 0 && chosen + 1 == count) {
        fits[chosen].change = fits[chosen].slope - fits[chosen - 1].slope;
        fits[chosen].error = hypot(fits[chosen].error, fits[chosen].change);
    }
    chosen = min_size(chosen + SAFETY_RANGES, count - 1);
    while (chosen + 1 < count && !fits[chosen].is_diffusive) {
        chosen++;
    }
    fits[chosen].is_diffusive &= setting.frames >= FEWEST_FITTED_FRAMES;
    return fits[chosen];
}
