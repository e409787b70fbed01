#include "core/analysis/melting/curves.h"

#include <math.h>

double curve_at(const double *values, size_t count, double place) {
    place = fmax(0, fmin(place, (double)count - 1));
    size_t below = (size_t)place;
    double share = place - (double)below;
    return share > 0 ? values[below] + share * (values[below + 1] - values[below]) : values[below];
}

double curve_quantile(const double *values, size_t first, size_t end, double share) {
    double sorted[MAX_POINTS_OF_CURVES];
    size_t count = 0;
    for (size_t k = first; k < end; k++) {
        if (!isnan(values[k])) {
            size_t place = count++;
            for (; place > 0 && sorted[place - 1] > values[k]; place--) {
                sorted[place] = sorted[place - 1];
            }
            sorted[place] = values[k];
        }
    }
    return count ? curve_at(sorted, count, share * (double)(count - 1)) : NAN;
}
