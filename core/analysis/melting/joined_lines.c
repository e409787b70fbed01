#include "core/analysis/melting/joined_lines.h"

#include "core/analysis/melting/curves.h"

#include <math.h>

/* The unknowns are the level before the step, the step, and the slopes before and after it. */
enum { TERMS = 4 };
/* A slope with few points on its side is held near 0 by this weight, which stands for a few points
 * at the ends of the part. */
static const double SLOPE_WEIGHT = 0.02;
static const double NARROWEST = 0.25, WIDTH_FACTOR = 1.3, CENTRE_STEP = 0.25;

/* Solves the normal equations in place, and leaves the inverse of the matrix. */
static bool invert(double matrix[TERMS][TERMS]) {
    for (int pivot = 0; pivot < TERMS; pivot++) {
        double scale = matrix[pivot][pivot];
        if (!(scale > 1e-9)) {
            return false;
        }
        matrix[pivot][pivot] = 1;
        for (int column = 0; column < TERMS; column++) {
            matrix[pivot][column] /= scale;
        }
        for (int row = 0; row < TERMS; row++) {
            double factor = row == pivot ? 0 : matrix[row][pivot];
            matrix[row][pivot] -= factor;
            for (int column = 0; column < TERMS; column++) {
                matrix[row][column] -= factor * matrix[pivot][column];
            }
        }
    }
    return true;
}

static double abscissa_at(struct curve_part part, double place) {
    return part.against ? curve_at(part.against, part.end, place) : place;
}

struct joined_lines joined_lines_fit(struct curve_part part, struct step_shape shape) {
    double middle = abscissa_at(part, shape.centre), span = 0, offset = NAN;
    for (size_t k = part.first; k < part.end; k++) {
        span = fmax(span, fabs(abscissa_at(part, (double)k) - middle));
        offset = isnan(offset) ? part.values[k] : offset;
    }
    double normal[TERMS][TERMS] = {[2][2] = SLOPE_WEIGHT, [3][3] = SLOPE_WEIGHT},
           right[TERMS] = {0}, squares = 0, points = 0;
    for (size_t k = part.first; k < part.end; k++) {
        double share = 1 / (1 + exp(-4.4 * ((double)k - shape.centre) / shape.width));
        double x = span > 0 ? (abscissa_at(part, (double)k) - middle) / span : 0,
               y = part.values[k] - offset;
        const double terms[TERMS] = {1, share, x * (1 - share), x * share};
        if (isnan(x + y)) {
            continue;
        }
        for (int row = 0; row < TERMS; row++) {
            for (int column = 0; column < TERMS; column++) {
                normal[row][column] += terms[row] * terms[column];
            }
            right[row] += terms[row] * y;
        }
        squares += y * y;
        points++;
    }
    if (points < 2 || !invert(normal)) {
        return (struct joined_lines){shape, NAN, NAN, NAN, NAN, INFINITY};
    }
    double solved[TERMS] = {0};
    for (int row = 0; row < TERMS; row++) {
        for (int column = 0; column < TERMS; column++) {
            solved[row] += normal[row][column] * right[column];
        }
        squares -= solved[row] * right[row];
    }
    double end = span > 0 ? (abscissa_at(part, shape.centre + shape.width) - middle) / span : 0;
    return (struct joined_lines){shape,
                                 offset + solved[0],
                                 offset + solved[0] + solved[1],
                                 solved[1] + (solved[3] - solved[2]) * end,
                                 sqrt(fmax(0, squares) / fmax(1, points - TERMS) * normal[1][1]),
                                 squares};
}

struct joined_lines joined_lines_find(struct curve_part part, double near, double reach, int sign) {
    struct joined_lines best = {{near, 1}, NAN, NAN, NAN, NAN, INFINITY};
    double widest = fmax(1, (double)(part.end - part.first) / 2);
    double low = fmax(near - reach, (double)part.first + 0.5),
           high = fmin(near + reach, (double)part.end - 1.5);
    for (int widths = 0; NARROWEST * pow(WIDTH_FACTOR, widths) <= widest; widths++) {
        double width = NARROWEST * pow(WIDTH_FACTOR, widths), step = fmax(CENTRE_STEP, width / 16);
        for (int centres = 0; low + centres * step <= high; centres++) {
            struct joined_lines fit =
                joined_lines_fit(part, (struct step_shape){low + centres * step, width});
            best = fit.squares < best.squares && sign * (fit.after - fit.before) > 0 ? fit : best;
        }
    }
    return best;
}
