#include "core/analysis/melting/smoothing.h"

#include "core/base/common.h"
#include "core/base/memory.h"

#include <math.h>

/* Longer pieces would gain nothing, and take time that grows with the square of their length. */
enum { LONGEST_PIECE = 1000 };
/* A parameter costs this much times the logarithm of the count, in units of the variance. */
static const double PRICE_OF_PARAMETER = 1.5;
/* Where a stage begins, a new piece is so many parameters cheaper. */
static const double STAGE_DISCOUNT = 1.8;

/* A piece pays for its start and its level, and a ramp this much more for its slope. */
static const double SLOPE_PARAMETERS = 0.7;

struct line_sums {
    double count, x, y, xx, xy, yy;
};

/* The best way to cut the values up to some place ends with this piece. */
struct piece_choice {
    double cost, mean, middle, slope;
    size_t first;
};

/* The scatter is in proportion to the temperature. This returns that share, from the mean size of
 * the smaller second differences, which neither a ramp nor a few steps change. */
static double relative_scatter(const double *values, size_t count) {
    double limit = INFINITY, mean = 0;
    for (int round = 0; round < 3; round++) {
        double sum = 0, terms = 0;
        for (size_t k = 1; k + 1 < count; k++) {
            double size = fabs((values[k - 1] - 2 * values[k] + values[k + 1]) / values[k]);
            sum += size < limit ? size : 0;
            terms += size < limit;
        }
        mean = terms > 0 ? sum / terms : 0;
        limit = 4 * mean;
    }
    return mean * sqrt(M_PI / 2 / 6);
}

static void consider(const struct line_sums *sums, double offset, double scatter, double price,
                     struct piece_choice choice, struct piece_choice *best) {
    choice.middle = sums->x / sums->count;
    choice.mean = offset + sums->y / sums->count;
    double xx = sums->xx - sums->x * choice.middle, xy = sums->xy - sums->y * choice.middle;
    double variance = pow(scatter * choice.mean, 2),
           squares = sums->yy - sums->y * sums->y / sums->count;
    bool is_ramp = xx > 0 && xy * xy / xx > SLOPE_PARAMETERS * price * variance;
    choice.slope = is_ramp ? xy / xx : 0;
    choice.cost += fmax(0, squares - choice.slope * xy) / variance +
                   price * (is_ramp ? 2 + SLOPE_PARAMETERS : 2);
    *best = choice.cost < best->cost ? choice : *best;
}

bool smooth_temperatures(double *temperatures, const bool *begins_stage, size_t count,
                         struct fault *fault) {
    double scatter = relative_scatter(temperatures, count),
           price = PRICE_OF_PARAMETER * log((double)count);
    if (!(scatter > 1e-9)) {
        return true;
    }
    struct piece_choice *best = array_new(count + 1, sizeof *best);
    if (!best) {
        return FAIL_MEMORY(fault);
    }
    for (size_t end = 1; end <= count; end++) {
        double offset = temperatures[end - 1];
        struct line_sums sums = {0};
        best[end] = (struct piece_choice){best[end - 1].cost, offset, 0, 0, end - 1};
        best[end].cost += isnan(offset) ? 0 : 2 * price;
        for (size_t first = end;
             first-- > end - min_size(end, LONGEST_PIECE) && !isnan(temperatures[first]);) {
            double x = (double)first - (double)end, y = temperatures[first] - offset;
            sums = (struct line_sums){sums.count + 1,  sums.x + x,      sums.y + y,
                                      sums.xx + x * x, sums.xy + x * y, sums.yy + y * y};
            consider(&sums, offset, scatter, price,
                     (struct piece_choice){best[first].cost - (begins_stage && begins_stage[first]
                                                                   ? STAGE_DISCOUNT * price
                                                                   : 0),
                                           .first = first},
                     &best[end]);
        }
    }
    for (size_t end = count; end > 0; end = best[end].first) {
        for (size_t k = best[end].first; k < end; k++) {
            temperatures[k] =
                best[end].mean + best[end].slope * ((double)k - (double)end - best[end].middle);
        }
    }
    array_free(best);
    return true;
}
