/* The logarithm of the curve, whose noise is then even, is fitted by least squares with a line plus
 * a logistic step. The fit is linear once the step's centre and width are chosen, so those two are
 * searched for on a grid and then refined.
 *
 * Pairs that began as neighbours drift apart in a liquid, so the index of a bulk system or with a
 * cutoff overshoots and falls back. Where the plain step does not fit, one with a part that fades
 * is tried.
 *
 * Over a long ramp the background is no line: a solid's index goes as the root of the temperature.
 * Where the whole curve shows no step, ever shorter stretches about its steepest place are tried.
 */
#include "core/analysis/lindemann/step_fit.h"

#include "core/base/common.h"

#include <math.h>
#include <string.h>

/* A curve of more than MAX_POINTS is averaged in groups. */
enum { MIN_POINTS = 8, MAX_POINTS = 256, REFINEMENTS = 10 };
/* A logistic curve goes from 10% to 90% within this many times its scale. */
static const double SCALES_A_WIDTH = 4.394449154672439;
/* A step between two points has no width that they could show, so it is given that of one. */
static const double MIN_WIDTH = 1;
/* A step that is wider than this share of the curve cannot be told from a bend. */
static const double MAX_WIDTH_SHARE = 0.2;
/* So many points must lie clear of the step on each side, to show the levels that it joins. */
static const double MIN_SIDE = 1.25;
/* A step on a shorter curve, or with fewer clear points on one side, is found but is doubtful. */
enum { ENOUGH_POINTS = 16 };
static const double ENOUGH_SIDE = 3;
static const double MIN_FACTOR = 1.35;
static const double MIN_HEIGHT_OVER_SCATTER = 4;
/* This is the least F statistic against a parabola. It is high because neighbours correlate. */
static const double MIN_GAIN = 5;
/* The outer quarters of the step's two sides must differ by half of its height. */
static const double OUTER_SHARE = 0.25, MIN_OVERALL_SHARE = 0.5;
/* Windows in which nothing moves count as this share of the highest. */
static const double FLOOR = 1e-4;
/* An overshoot fades within 1/2 to 1/32 of the curve. With so much freedom it must fit better. */
enum { MIN_FADING_POINTS = 16, QUICKEST_FADING = 32, FADED_POINTS = 3 };
static const double MIN_FADING_GAIN = 15;
/* A step that only a stretch shows must be taller, and this share of it must last. */
static const double MIN_LOCAL_FACTOR = 2, MIN_LASTING_SHARE = 0.4;
/* A structure that was built by hand settles at first, which lowers the index, but by less than
 * freezing does. */
static const double SETTLING_SHARE = 0.25, MAX_SETTLING_FACTOR = 2.5;

/* The values are what is left of some points once their least-squares line is taken away. */
struct points {
    size_t count;
    double value[MAX_POINTS];
    double mean, slope; /* The line passes through `mean` at the middle point. */
    double squares;
};

struct fit {
    double centre, width, height;
    double level; /* This is the level before the step, carried on to its centre. */
    double misfit;
    double fading;    /* The overshoot falls by e in so many points. A plain step has 0. */
    double overshoot; /* It is part of the height. */
    enum width_bound bound;
};

static double from_middle(const struct points *points, double place) {
    return place - ((double)points->count - 1) / 2;
}

static void remove_line(struct points *points) {
    double count = (double)points->count, sum = 0, moment = 0;
    for (size_t k = 0; k < points->count; k++) {
        sum += points->value[k];
        moment += points->value[k] * from_middle(points, (double)k);
    }
    points->mean = sum / count;
    points->slope = moment / (count * (count * count - 1) / 12);
    points->squares = 0;
    for (size_t k = 0; k < points->count; k++) {
        points->value[k] -= points->mean + points->slope * from_middle(points, (double)k);
        points->squares += points->value[k] * points->value[k];
    }
}

/* Takes from `points` the multiple of `shape` that fits best, and returns it. */
static double remove_shape(struct points *points, const struct points *shape) {
    double product = 0;
    for (size_t k = 0; k < points->count; k++) {
        product += points->value[k] * shape->value[k];
    }
    double multiple = product / shape->squares;
    for (size_t k = 0; k < points->count; k++) {
        points->value[k] -= multiple * shape->value[k];
    }
    points->mean -= multiple * shape->mean;
    points->slope -= multiple * shape->slope;
    points->squares = fmax(0, points->squares - multiple * product);
    return multiple;
}

static struct fit fit_step(const struct points *points, double centre, double width,
                           double fading) {
    struct points rest = *points, step = {points->count}, overshoot = {points->count};
    for (size_t k = 0; k < points->count; k++) {
        double after = (double)k - centre;
        step.value[k] = (1 + tanh(after * SCALES_A_WIDTH / width / 2)) / 2;
        overshoot.value[k] = fading > 0 ? step.value[k] * exp(-fmax(0, after) / fading) : 0;
    }
    remove_line(&step);
    struct fit fit = {centre, width, remove_shape(&rest, &step), .fading = fading};
    if (fading > 0) {
        remove_line(&overshoot);
        double shared = remove_shape(&overshoot, &step);
        fit.overshoot = remove_shape(&rest, &overshoot);
        fit.height += fit.overshoot * (1 - shared);
    }
    fit.level = rest.mean + rest.slope * from_middle(points, centre);
    fit.misfit = rest.squares;
    return fit;
}

static double parabola_misfit(const struct points *points) {
    struct points rest = *points, shape = {points->count};
    for (size_t k = 0; k < points->count; k++) {
        shape.value[k] = (double)(k * k);
    }
    remove_line(&shape);
    remove_shape(&rest, &shape);
    return rest.squares;
}

static double widest_step(const struct points *points) {
    return fmax(2, MAX_WIDTH_SHARE * ((double)points->count - 1));
}

static void try_step(const struct points *points, double centre, double width, struct fit *best) {
    double last = (double)points->count - 1;
    double latest = best->fading > 0 ? last - FADED_POINTS : last;
    if (centre >= 0 && centre <= latest && width >= MIN_WIDTH && width <= widest_step(points)) {
        struct fit fit = fit_step(points, centre, width, best->fading);
        *best = fit.misfit < best->misfit ? fit : *best;
    }
}

static struct fit best_step(const struct points *points, double fading) {
    struct fit best = {.misfit = INFINITY, .fading = fading};
    for (size_t width = 1; width < points->count; width *= 2) {
        for (size_t halves = 1; halves < 2 * points->count; halves += width) {
            try_step(points, (double)halves / 2, (double)width, &best);
        }
    }
    for (int round = 1; round <= REFINEMENTS; round++) {
        struct fit from = best;
        double reach = pow(0.6, round);
        for (int move = -1; move <= 1; move++) {
            for (int stretch = -1; stretch <= 1; stretch++) {
                try_step(points, from.centre + move * reach * from.width / 2,
                         fmax(MIN_WIDTH, from.width * pow(2, stretch * reach)), &best);
            }
        }
    }
    /* The search comes only so near to a bound. */
    const double near = 1.02;
    best.bound = best.width < near * MIN_WIDTH             ? WIDTH_NARROWEST
                 : near * best.width > widest_step(points) ? WIDTH_WIDEST
                                                           : WIDTH_FREE;
    return best;
}

/* Returns how much higher the curve ends than it begins. */
static double overall_rise(const struct points *points, double centre) {
    double sums[2] = {0}, counts[2] = {0}, last = (double)points->count - 1;
    for (size_t k = 0; k < points->count; k++) {
        bool after = (double)k > centre;
        if (after ? last - (double)k <= OUTER_SHARE * (last - centre)
                  : (double)k <= OUTER_SHARE * centre) {
            sums[after] += points->value[k] + points->slope * (double)k;
            counts[after]++;
        }
    }
    return sums[1] / counts[1] - sums[0] / counts[0];
}

/* Returns how many points lie clear of the step on its shorter side. */
static double clear_points(const struct fit *fit, size_t count) {
    return fmin(fit->centre, (double)count - 1 - fit->centre) - (fit->width - MIN_WIDTH) / 2;
}

static const char *why_no_step(const struct points *points, const struct fit *fit) {
    double freedom = (double)points->count - 5, variance = fit->misfit / freedom;
    double height = fabs(fit->height), least = log(MIN_FACTOR);
    if (height < least || (parabola_misfit(points) - fit->misfit) / 2 < MIN_GAIN * variance) {
        return "a smooth curve fits the index about as well as one step does; if the run should "
               "melt, try a window long enough for liquid atoms to change neighbours, or the "
               "melting analysis, which also follows runs that both heat and cool";
    }
    if (clear_points(fit, points->count) < MIN_SIDE) {
        return "the index changes only at one end of the run, with too few windows beyond that to "
               "show a new level; use a longer run or a shorter window";
    }
    if (height < MIN_HEIGHT_OVER_SCATTER * sqrt(variance) ||
        copysign(1, fit->height) * overall_rise(points, fit->centre) < MIN_OVERALL_SHARE * height) {
        return "no single lasting step stands out from the scatter of the windows; try a longer "
               "window, or the melting analysis if the run both heats and cools";
    }
    return NULL;
}

/* After the overshoot the curve must stay above where the step began, which a bump does not. */
static bool stays_up(const struct points *points, const struct fit *fit) {
    size_t first = (size_t)ceil(fit->centre + fit->width / 2);
    for (size_t k = first; k < points->count; k++) {
        if (points->value[k] + points->mean + points->slope * from_middle(points, (double)k) <
            fit->level) {
            return false;
        }
    }
    return first + FADED_POINTS <= points->count;
}

static bool find_fading_step(const struct points *points, struct fit *found) {
    if (points->count < MIN_FADING_POINTS) {
        return false;
    }
    struct fit best = {.misfit = INFINITY};
    for (size_t parts = 2; parts <= min_size(points->count, QUICKEST_FADING); parts *= 2) {
        struct fit fit = best_step(points, (double)points->count / (double)parts);
        best = fit.misfit < best.misfit ? fit : best;
    }
    double variance = best.misfit / ((double)points->count - 7);
    if (best.height <= 0 || best.overshoot <= 0 || why_no_step(points, &best) ||
        !stays_up(points, &best) ||
        (parabola_misfit(points) - best.misfit) / 4 < MIN_FADING_GAIN * variance) {
        return false;
    }
    *found = best;
    return true;
}

/* Fits `count` logarithms from `first`. Returns NULL, or why they hold no step. */
static const char *fit_stretch(const double *logs, size_t first, size_t count, struct fit *fit) {
    struct points points = {count};
    memcpy(points.value, logs + first, count * sizeof *logs);
    remove_line(&points);
    *fit = best_step(&points, 0);
    const char *why_none = why_no_step(&points, fit);
    why_none = why_none && find_fading_step(&points, fit) ? NULL : why_none;
    fit->centre += (double)first;
    return why_none;
}

/* Returns the first point after the largest change. The ends bend most, so they count for less. */
static size_t steepest_place(const double *logs, size_t count) {
    size_t side = max_size(2, count / 16), steepest = side;
    double most = 0;
    for (size_t place = side; place + side <= count; place++) {
        double change = 0;
        for (size_t k = 0; k < side; k++) {
            change += logs[place + k] - logs[place - 1 - k];
        }
        change = fabs(change) * sqrt((double)(place * (count - place)));
        steepest = change > most ? place : steepest;
        most = fmax(most, change);
    }
    return steepest;
}

/* The whole curve must keep off the low level on the step's high side, which a bump does not.
 * Neighbours are averaged, so that one stray window does not decide. */
static bool stays_high(const double *logs, size_t count, const struct fit *fit) {
    double least = fit->level + fmin(0, fit->height) + MIN_LASTING_SHARE * fabs(fit->height);
    for (size_t k = 0; k + 1 < count; k++) {
        double beyond = copysign(1, fit->height) * ((double)k + 0.5 - fit->centre);
        if (beyond > fit->width / 2 + 0.5 && (logs[k] + logs[k + 1]) / 2 < least) {
            return false;
        }
    }
    return true;
}

/* In a short stretch a steep line can make a small step seem tall, so the points must show it too.
 */
static bool is_tall(const double *logs, size_t count, const struct fit *fit) {
    size_t before = (size_t)fmax(0, fit->centre - fit->width);
    size_t after = min_size(count - 1, (size_t)ceil(fit->centre + fit->width));
    return fmin(fabs(fit->height), fabs(logs[after] - logs[before])) >= log(MIN_LOCAL_FACTOR);
}

static bool find_local_step(const double *logs, size_t count, struct fit *fit) {
    size_t place = steepest_place(logs, count);
    for (size_t reach = count / 3; reach >= max_size(MIN_POINTS / 2, count / 12);
         reach = reach * 3 / 4) {
        size_t first = min_size(place - min_size(place, reach), count - 2 * reach);
        if (!fit_stretch(logs, first, 2 * reach, fit) && is_tall(logs, count, fit) &&
            stays_high(logs, count, fit)) {
            return true;
        }
    }
    return false;
}

static bool is_settling(const struct fit *fit, size_t count) {
    return fit->height < 0 && -fit->height < log(MAX_SETTLING_FACTOR) &&
           fit->centre < SETTLING_SHARE * (double)count;
}

/* Returns NULL, or why neither the whole curve nor a stretch of it has a step. */
static const char *fit_curve(const double *logs, size_t count, struct fit *fit) {
    const char *why_none = fit_stretch(logs, 0, count, fit);
    return why_none && find_local_step(logs, count, fit) ? NULL : why_none;
}

/* Returns the middle of the points that lie across the curve's mid-level from its first point. */
static size_t turning_place(const double *logs, size_t count) {
    double lowest = INFINITY, highest = -INFINITY;
    for (size_t k = 0; k < count; k++) {
        lowest = fmin(lowest, logs[k]);
        highest = fmax(highest, logs[k]);
    }
    double middle = (lowest + highest) / 2;
    size_t sum = 0, across = 0;
    for (size_t k = 0; k < count; k++) {
        if ((logs[k] > middle) != (logs[0] > middle)) {
            sum += k;
            across++;
        }
    }
    return across ? sum / across : 0;
}

static bool steps_there_and_back(const double *logs, size_t count) {
    size_t turn = turning_place(logs, count);
    struct fit there, back;
    return turn >= MIN_POINTS && count - turn >= MIN_POINTS && !fit_curve(logs, turn, &there) &&
           !fit_curve(logs + turn, count - turn, &back) && there.height * back.height < 0;
}

static const char *fit_one_step(const double *logs, size_t count, struct fit *fit) {
    const char *why_none = fit_curve(logs, count, fit);
    if (why_none && steps_there_and_back(logs, count)) {
        return "the index steps one way and then back, as in a run that both melts and freezes; "
               "the melting analysis finds each of the transitions";
    }
    if (!why_none && is_settling(fit, count)) {
        return "the index only falls a little near the start, as when a structure settles; if it "
               "freezes there, begin the run further above that point";
    }
    return why_none;
}

bool step_find(const double *curve, size_t count, struct step *step) {
    *step = (struct step){.why_none = "a step needs at least 8 windows; use a shorter window"};
    if (count < MIN_POINTS) {
        return false;
    }
    double highest = 0;
    for (size_t k = 0; k < count; k++) {
        highest = fmax(highest, curve[k]);
    }
    if (highest == 0) {
        step->why_none = "no distance changes in any window";
        return false;
    }
    size_t group = divide_up(count, MAX_POINTS), points = count / group;
    double logs[MAX_POINTS] = {0};
    for (size_t k = 0; k < points * group; k++) {
        logs[k / group] += log(fmax(curve[k] / highest, FLOOR)) / (double)group;
    }
    struct fit fit;
    step->why_none = fit_one_step(logs, points, &fit);
    if (step->why_none) {
        return false;
    }
    *step = (struct step){(fit.centre + 0.5) * (double)group - 0.5,
                          fit.width * (double)group,
                          highest * exp(fit.level),
                          highest * exp(fit.level + fit.height),
                          fit.bound,
                          points < ENOUGH_POINTS || clear_points(&fit, points) < ENOUGH_SIDE};
    return true;
}
