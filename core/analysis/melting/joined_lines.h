/* Fits a step to part of a curve: two straight lines, joined by the logistic function
 *
 *     s(x) = 1 / (1 + exp(-4.4 (x - centre) / width)),
 *
 * so that `width` is the range from 10% to 90% of the step. Places count the curve's points. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct curve_part {
    const double *values; /* NaN is a gap. */
    size_t first, end;
    /* The lines are straight against this, or against the place where it is NULL. */
    const double *against;
};

struct step_shape {
    double centre, width;
};

struct joined_lines {
    struct step_shape shape;
    double before, after; /* The two lines at the centre. */
    double rise;          /* The second line less the first, where the step ends. */
    double error;         /* The standard error of after - before. */
    double squares;       /* The sum of the squared residuals, which is infinite with no fit. */
};

/* Fits the lines for a step of this shape. */
struct joined_lines joined_lines_fit(struct curve_part part, struct step_shape shape);

/* Finds the best step whose centre lies within `reach` of `near`, and that has this sign. */
struct joined_lines joined_lines_find(struct curve_part part, double near, double reach, int sign);
