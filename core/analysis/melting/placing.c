#include "core/analysis/melting/placing.h"

#include "core/analysis/melting/holds.h"
#include "core/analysis/melting/steepest.h"

#include <math.h>

/* A curve shows a step that is so many standard errors high. */
static const double SIGNIFICANCE = 3;
/* The interval reaches this share of the step's width to each side, and at least so many points. */
static const double INTERVAL_WIDTHS = 0.4, LEAST_INTERVAL = 1.5;
/* A change in the solid share widens the interval if it is at least so large. The solid's level is
 * a high quantile, since the loss begins early. */
static const double LEAST_SOLID_LOSS = 0.4, SOLID_LEVEL_QUANTILE = 0.8;
/* Where the energy is not known, the logarithm of the index has this weight beside the order.
 */
static const double INDEX_WEIGHT = 4;
/* The interval covers all of the change in the solid share but this much at each end. */
static const double EDGE_OF_CHANGE = 0.2;
/* A measured temperature is known to this share of itself at best. */
static const double MEASURED_ERROR = 0.015;
/* A wider interval, as a share of the temperature or else of the run, is a gradual change. That of
 * a sharp step may be a point wider than the least. */
static const double GRADUAL_TEMPERATURES = 0.12, GRADUAL_DURATION = 0.15;

/* Energy follows the temperature, which need not follow time. */
static struct curve_part energy_around(const struct melting_curves *curves, struct change change) {
    struct curve_part part = change_surroundings(curves, change, curves->energy);
    part.against = isnan(curves->temperature[change.first]) ? NULL : curves->temperature;
    return part;
}

static bool shows_step(struct joined_lines fit, int sign) {
    return fmax(sign * (fit.after - fit.before), sign * fit.rise) > SIGNIFICANCE * fit.error;
}

static void cover(double places[2], double low, double high) {
    places[0] = fmin(places[0], low);
    places[1] = fmax(places[1], high);
}

/* A particle's surface gives way first, and takes up part of the latent heat before the core's
 * step. Points are counted, and not searched, so that a stray one moves a place by one at most. */
static void cover_solid_change(const struct melting_curves *curves, struct change change,
                               double step, struct transition *transition) {
    struct curve_part part = change_surroundings(curves, change, curves->solid);
    size_t centre = (size_t)fmax((double)part.first + 1, fmin(ceil(step), (double)part.end - 1));
    double before = curve_quantile(curves->solid, part.first, centre,
                                   transition->is_melting ? SOLID_LEVEL_QUANTILE : 0.5);
    double after = curve_quantile(curves->solid, centre, part.end,
                                  transition->is_melting ? 0.5 : SOLID_LEVEL_QUANTILE);
    if (!(fabs(before - after) > LEAST_SOLID_LOSS)) {
        return;
    }
    double begins = (double)part.first - 0.5, ends = begins;
    for (size_t k = part.first; k < part.end; k++) {
        double unchanged =
            isnan(curves->solid[k]) ? k < centre : (curves->solid[k] - after) / (before - after);
        begins += unchanged > 1 - EDGE_OF_CHANGE;
        ends += unchanged > EDGE_OF_CHANGE;
    }
    cover(transition->places, begins, ends);
}

static void find_interval(const struct melting_curves *curves, struct change change,
                          struct step_shape shape, struct transition *transition) {
    double *places = transition->places,
           reach = fmax(LEAST_INTERVAL, INTERVAL_WIDTHS * shape.width);
    places[0] = shape.centre - reach;
    places[1] = shape.centre + reach;
    if (change.last > change.first) {
        cover(places, (double)change.first - 0.5 - LEAST_INTERVAL,
              (double)change.last - 0.5 + LEAST_INTERVAL);
    }
    cover_solid_change(curves, change, shape.centre, transition);
}

/* Latent heat goes both with the loss of order and with the onset of flow. In a change of two
 * stages each may show in another, so together they stand in for the energy. A surface loses its
 * order with less heat than the core does, so the molten share is squared. */
static double steepest_change(const struct melting_curves *curves, struct change change,
                              const struct transition *transition) {
    double disorder[MAX_POINTS_OF_CURVES];
    for (size_t k = 0; k < curves->count; k++) {
        disorder[k] = INDEX_WEIGHT * log(curves->lindemann[k]) + pow(1 - curves->solid[k], 2);
    }
    bool by_energy = transition->shows[SIGNAL_ENERGY] && curves->is_whole;
    double steepest =
        steepest_place(change_surroundings(curves, change, by_energy ? curves->energy : disorder),
                       transition->places, transition->is_melting ? 1 : -1);
    return change.last > change.first ? (steepest + change_middle(change)) / 2 : steepest;
}

static void read_signals(const struct melting_curves *curves, struct change change,
                         struct step_shape shape, struct transition *transition) {
    int sign = transition->is_melting ? 1 : -1;
    struct joined_lines solid =
        joined_lines_fit(change_surroundings(curves, change, curves->solid), shape);
    struct joined_lines index =
        joined_lines_fit(change_surroundings(curves, change, curves->lindemann), shape);
    struct joined_lines energy = joined_lines_fit(energy_around(curves, change), shape);
    transition->shows[SIGNAL_SOLID] |= shows_step(solid, -sign);
    transition->shows[SIGNAL_LINDEMANN] |= shows_step(index, sign);
    transition->shows[SIGNAL_ENERGY] = shows_step(energy, sign);
    transition->latent_heat = sign * (energy.after - energy.before) > SIGNIFICANCE * energy.error
                                  ? fabs(energy.after - energy.before)
                                  : NAN;
    if (!transition->shows[SIGNAL_SOLID] || !transition->shows[SIGNAL_LINDEMANN] ||
        (!transition->shows[SIGNAL_ENERGY] && isfinite(energy.squares))) {
        transition->doubt = DOUBT_DISAGREEMENT;
    }
}

/* Latent heat pulls a measured temperature back while the transition is under way, so this is the
 * furthest that it has gone by `place`. On a ramp that is simply the temperature there. */
static double temperature_reached(const struct melting_curves *curves,
                                  const struct transition *transition, double place) {
    double reached = curve_at(curves->temperature, curves->count, place);
    for (size_t k = (size_t)fmax(0, ceil(transition->places[0]));
         (double)k < place && k < curves->count; k++) {
        reached = transition->is_melting ? fmax(reached, curves->temperature[k])
                                         : fmin(reached, curves->temperature[k]);
    }
    return reached;
}

/* The margin of the interval is left out, so a sharp step at the start of a hold stays in it. */
static bool spans_holds(const struct melting_curves *curves, const double holds[2],
                        const struct transition *transition) {
    bool spans = false;
    for (int end = 0; end < 2; end++) {
        double there[2], place = transition->places[end] + (end ? -1 : 1) * LEAST_INTERVAL;
        spans |= holds_around(curves, place, transition->is_melting, there) && there[1] != holds[1];
    }
    return spans;
}

/* `holds` are the temperatures of the holds on each side, or NULL. */
static void read_interval(const struct melting_curves *curves, const double *holds,
                          struct transition *transition) {
    size_t count = curves->count;
    transition->frame = curve_at(curves->frame, count, transition->place);
    transition->index_before =
        curve_at(curves->lindemann, curves->count, floor(transition->places[0]));
    transition->index_after =
        curve_at(curves->lindemann, curves->count, ceil(transition->places[1]));
    transition->temperature = temperature_reached(curves, transition, transition->place);
    double *range = transition->temperatures,
           error = curves->is_measured ? MEASURED_ERROR * fabs(transition->temperature) : 0;
    range[0] = transition->temperature - error;
    range[1] = transition->temperature + error;
    for (int end = 0; end < 2; end++) {
        double reached = temperature_reached(curves, transition, transition->places[end]);
        transition->frames[end] = curve_at(curves->frame, count, transition->places[end]);
        range[0] = fmin(range[0], reached);
        range[1] = fmax(range[1], reached);
    }
    bool is_gradual =
        isnan(transition->temperature)
            ? transition->places[1] - transition->places[0] >
                  fmax(2 * LEAST_INTERVAL + 1, GRADUAL_DURATION * (double)count)
            : range[1] - range[0] > GRADUAL_TEMPERATURES * fabs(transition->temperature);
    if (holds) {
        range[0] = fmin(holds[0], holds[1]);
        range[1] = fmax(holds[0], holds[1]);
        transition->temperature = (holds[0] + holds[1]) / 2;
        transition->doubt =
            spans_holds(curves, holds, transition) ? DOUBT_HOLDS : transition->doubt;
    } else if (is_gradual) {
        transition->doubt = DOUBT_GRADUAL;
    }
}

static bool reaches_an_end(const struct melting_curves *curves, const double places[2]) {
    return places[0] <= 0 || places[1] >= (double)curves->count - 1;
}

void transition_place(const struct melting_curves *curves, struct change change,
                      struct joined_lines fit, struct transition *transition) {
    double step = fit.shape.centre, holds[2];
    find_interval(curves, change, fit.shape, transition);
    read_signals(curves, change, fit.shape, transition);
    bool is_between_holds = holds_around(curves, step, transition->is_melting, holds);
    /* The curves are steep wherever a hold begins, and an end of the run cuts a peak in half. */
    transition->place = is_between_holds || reaches_an_end(curves, transition->places)
                            ? step
                            : steepest_change(curves, change, transition);
    cover(transition->places, transition->place - LEAST_INTERVAL,
          transition->place + LEAST_INTERVAL);
    if (transition->doubt == DOUBT_NONE && reaches_an_end(curves, transition->places)) {
        transition->doubt = DOUBT_AT_END;
    }
    read_interval(curves, is_between_holds ? holds : NULL, transition);
    if (change.last > change.first) {
        transition->doubt = DOUBT_FLICKER;
    }
}
