#include "core/analysis/melting/smoothing.h"

#include "core/base/common.h"
#include "core/base/memory.h"

#include <float.h>
#include <math.h>

/* The time grows with the square of the places at which a piece may begin, so among more values
 * than this they are spaced out. */
enum { MOST_CUTS = 1000 };
/* A parameter costs this much times the logarithm of the count, in units of the variance. The
 * price is high since a thermostat's swings last for several values, and so look like pieces. */
static const double PRICE_OF_PARAMETER = 2.5;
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
    /* A run may begin at rest, where no scatter would make every cost 0 over 0. */
    double variance = pow(scatter * choice.mean, 2) + 1e-12 * sums->yy + DBL_MIN,
           squares = sums->yy - sums->y * sums->y / sums->count;
    bool is_ramp = xx > 0 && xy * xy / xx > SLOPE_PARAMETERS * price * variance;
    choice.slope = is_ramp ? xy / xx : 0;
    choice.cost += fmax(0, squares - choice.slope * xy) / variance +
                   price * (is_ramp ? 2 + SLOPE_PARAMETERS : 2);
    *best = choice.cost < best->cost ? choice : *best;
}

/* The values between two cuts, with x and y counted from the first value of the whole series. */
struct block_sums {
    struct line_sums sums;
    bool begins_stage;
};

static void add_sums(struct line_sums *sums, struct line_sums more) {
    *sums = (struct line_sums){sums->count + more.count, sums->x + more.x,   sums->y + more.y,
                               sums->xx + more.xx,       sums->xy + more.xy, sums->yy + more.yy};
}

/* Finds the best pieces up to the end of each block. No piece spans a block that has no value. */
static void choose_pieces(const struct block_sums *blocks, size_t count, double offset,
                          double scatter, double price, struct piece_choice *best) {
    for (size_t end = 1; end <= count; end++) {
        struct line_sums sums = {0};
        best[end] = (struct piece_choice){
            blocks[end - 1].sums.count > 0 ? DBL_MAX : best[end - 1].cost, NAN, .first = end - 1};
        for (size_t first = end; first-- > 0 && blocks[first].sums.count > 0;) {
            double discount = blocks[first].begins_stage ? STAGE_DISCOUNT * price : 0;
            add_sums(&sums, blocks[first].sums);
            consider(&sums, offset, scatter, price,
                     (struct piece_choice){best[first].cost - discount, .first = first},
                     &best[end]);
        }
    }
}

bool smooth_temperatures(double *temperatures, const bool *begins_stage, size_t count,
                         struct fault *fault) {
    double scatter = relative_scatter(temperatures, count), offset = NAN;
    if (!(scatter > 1e-9)) {
        return true;
    }
    size_t each = divide_up(count, MOST_CUTS), block_count = divide_up(count, each);
    struct block_sums *blocks = array_new(block_count, sizeof *blocks);
    struct piece_choice *best = array_new(block_count + 1, sizeof *best);
    bool ok = (blocks && best) || FAIL_MEMORY(fault);
    for (size_t k = 0; ok && k < count; k++) {
        offset = isnan(offset) ? temperatures[k] : offset;
        double x = (double)k, y = temperatures[k] - offset;
        if (!isnan(y)) {
            add_sums(&blocks[k / each].sums, (struct line_sums){1, x, y, x * x, x * y, y * y});
        }
        blocks[k / each].begins_stage |= begins_stage && begins_stage[k];
    }
    if (ok) {
        choose_pieces(blocks, block_count, offset, scatter, PRICE_OF_PARAMETER * log((double)count),
                      best);
    }
    for (size_t end = block_count; ok && end > 0; end = best[end].first) {
        for (size_t k = best[end].first * each; k < min_size(count, end * each); k++) {
            double fitted = best[end].mean + best[end].slope * ((double)k - best[end].middle);
            temperatures[k] = isnan(temperatures[k] + fitted) ? temperatures[k] : fitted;
        }
    }
    array_free(blocks);
    array_free(best);
    return ok;
}
