/* The slope of a curve by least squares, and the choice of the lags to fit.
 *
 * Short lags have the smallest error, but still feel the flight and the cage. So the ranges from L
 * to 4L are tried for L = 1, 2, 4 and so on, up to a third of the run. The curve has settled at the
 * first whose slope agrees with all later ones. The fit is at least two ranges further on, where
 * what bias is left has shrunk below the error, and at the first there that is a straight line
 * through about the origin. */
#pragma once

#include "core/analysis/msd/means.h"

enum { FEWEST_FITTED_FRAMES = 5 };

struct fit_setting {
    int64_t frames, dimensions;
};

struct slope_fit {
    int64_t first_lag, last_lag;
    double slope, error; /* They are for one frame, and NaN where the range has under two lags. */
    double exponent;     /* The curve grows as the lag to this power, in the middle of the range. */
    bool is_diffusive;
    double change; /* Where the slope has not settled, this is its change from the range before. */
};

struct slope_fit fit_between(const struct msd_curve *curve, struct fit_setting setting,
                             double first_lag, double last_lag);

/* Where no range is diffusive, it gives the last. */
struct slope_fit fit_choose(const struct msd_curve *curve, struct fit_setting setting);
