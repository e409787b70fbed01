#include "core/analysis/melting/steepest.h"

#include "core/analysis/melting/curves.h"

#include <math.h>

/* The slope is smoothed by a Gaussian whose deviation is the first share of the part, and its peak
 * is looked for up to the second share beyond the places given. Each is at least so many points. */
static const double SMOOTHING_SHARE = 0.0625, REACH_SHARE = 0.225;
static const double LEAST_SMOOTHING = 0.8, LEAST_REACH = 2;
/* The slope is taken at so many even places within the reach. */
enum { SAMPLES = 101 };

/* A gap beside a step would push the peak towards itself, so it is bridged by a straight line. */
static void bridge_gaps(struct curve_part part, double *bridged) {
    size_t last = part.end;
    for (size_t k = part.first; k < part.end; k++) {
        bridged[k] = part.values[k];
        if (isfinite(bridged[k])) {
            for (size_t gap = last + 1; gap < k; gap++) {
                double share = (double)(gap - last) / (double)(k - last);
                bridged[gap] = bridged[last] + share * (bridged[k] - bridged[last]);
            }
            last = k;
        }
    }
}

/* It is that of the straight line that fits best with these weights, so an end does not bend it. */
static double slope_at(struct curve_part part, double place, double smoothing) {
    double weights = 0, x = 0, y = 0, xx = 0, xy = 0;
    for (size_t k = part.first; k < part.end; k++) {
        double away = (double)k - place, weight = exp(-0.5 * pow(away / smoothing, 2));
        if (isfinite(part.values[k])) {
            weights += weight;
            x += weight * away;
            y += weight * part.values[k];
            xx += weight * away * away;
            xy += weight * away * part.values[k];
        }
    }
    /* Far beyond the last value, nearly all of the weight lies on one point. */
    double spread = xx - x * x / weights;
    return spread > 1e-3 * weights ? (xy - x * y / weights) / spread : NAN;
}

double steepest_place(struct curve_part part, const double places[2], int sign) {
    double length = (double)(part.end - part.first);
    double smoothing = fmax(LEAST_SMOOTHING, SMOOTHING_SHARE * length),
           reach = fmax(LEAST_REACH, REACH_SHARE * length);
    double low = fmax(places[0] - reach, (double)part.first),
           spacing = (fmin(places[1] + reach, (double)part.end - 1) - low) / (SAMPLES - 1);
    double bridged[MAX_POINTS_OF_CURVES], slopes[SAMPLES];
    bridge_gaps(part, bridged);
    part.values = bridged;
    for (int s = 0; s < SAMPLES; s++) {
        slopes[s] = sign * slope_at(part, low + s * spacing, smoothing);
    }
    /* The highest point would leap between two stages of like size, where this mean lies between.
     */
    double usual = curve_quantile(slopes, 0, SAMPLES, 0.5), weights = 0, sum = 0;
    for (int s = 0; s < SAMPLES; s++) {
        double weight = slopes[s] > usual ? pow(slopes[s] - usual, 2) : 0;
        weights += weight;
        sum += weight * s;
    }
    return weights > 0 ? low + spacing * sum / weights : (places[0] + places[1]) / 2;
}
