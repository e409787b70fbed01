#include "core/analysis/melting/placing.h"

#include "core/analysis/melting/holds.h"

#include <math.h>

/* A curve shows a step that is so many standard errors high. */
static const double SIGNIFICANCE = 3;
/* The interval reaches this share of the step's width to each side, and at least so many points. */
static const double INTERVAL_WIDTHS = 0.4, LEAST_INTERVAL = 1.5;
/* The transition is moved this share of the way to the place of half loss, which needs a loss of at
 * least the second share. The solid's level is a high quantile, since the loss begins early. */
static const double BALANCE_WEIGHT = 0.4, LEAST_SOLID_LOSS = 0.4, SOLID_LEVEL_QUANTILE = 0.8;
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

/* The places among the points at which the solid share changes. */
struct solid_change {
    double begins, ends; /* Outside them lies only EDGE_OF_CHANGE of it on each side. */
    double balance;      /* A sudden change here would leave the same solid share over time. */
};

/* A particle's surface gives way first, and takes up part of the latent heat before the core's
 * step. Points are counted, and not searched, so that a stray one moves a place by one at most. */
static struct solid_change solid_change_around(const struct melting_curves *curves,
                                               struct change change, struct step_shape shape,
                                               int sign) {
    struct curve_part part = change_surroundings(curves, change, curves->solid);
    size_t centre =
        (size_t)fmax((double)part.first + 1, fmin(ceil(shape.centre), (double)part.end - 1));
    double before =
        curve_quantile(curves->solid, part.first, centre, sign > 0 ? SOLID_LEVEL_QUANTILE : 0.5);
    double after =
        curve_quantile(curves->solid, centre, part.end, sign > 0 ? 0.5 : SOLID_LEVEL_QUANTILE);
    if (!(fabs(before - after) > LEAST_SOLID_LOSS)) {
        return (struct solid_change){shape.centre, shape.centre, shape.centre};
    }
    double start = (double)part.first - 0.5;
    struct solid_change found = {start, start, start};
    for (size_t k = part.first; k < part.end; k++) {
        double unchanged =
            isnan(curves->solid[k]) ? k < centre : (curves->solid[k] - after) / (before - after);
        found.begins += unchanged > 1 - EDGE_OF_CHANGE;
        found.ends += unchanged > EDGE_OF_CHANGE;
        found.balance += unchanged;
    }
    found.balance = fmax((double)part.first, fmin(found.balance, (double)part.end - 1));
    return found;
}

static struct step_shape place_step(const struct melting_curves *curves, struct change change,
                                    struct joined_lines fit, int sign, double places[2]) {
    struct step_shape shape = fit.shape;
    double reach = fmax(LEAST_INTERVAL, INTERVAL_WIDTHS * shape.width);
    places[0] =
        fmin(shape.centre - reach,
             change.last > change.first ? (double)change.first - 0.5 - LEAST_INTERVAL : INFINITY);
    places[1] =
        fmax(shape.centre + reach,
             change.last > change.first ? (double)change.last - 0.5 + LEAST_INTERVAL : -INFINITY);
    struct solid_change solid = solid_change_around(curves, change, shape, sign);
    places[0] = fmin(places[0], fmin(solid.begins, solid.balance - LEAST_INTERVAL));
    places[1] = fmax(places[1], fmax(solid.ends, solid.balance + LEAST_INTERVAL));
    shape.centre += change.last > change.first ? (change_middle(change) - shape.centre) / 2
                                               : BALANCE_WEIGHT * (solid.balance - shape.centre);
    struct joined_lines energy = joined_lines_find(energy_around(curves, change), shape.centre,
                                                   (places[1] - places[0]) / 2, sign);
    return shows_step(energy, sign) ? energy.shape : shape;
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
    transition->index_before =
        curve_at(curves->lindemann, curves->count, floor(transition->places[0]));
    transition->index_after =
        curve_at(curves->lindemann, curves->count, ceil(transition->places[1]));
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

static void read_frames_and_temperatures(const struct melting_curves *curves, double core_step,
                                         struct transition *transition) {
    size_t count = curves->count;
    transition->frame = curve_at(curves->frame, count, transition->place);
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
    double holds[2];
    if (holds_around(curves, core_step, transition->is_melting, holds)) {
        range[0] = fmin(holds[0], holds[1]);
        range[1] = fmax(holds[0], holds[1]);
        transition->temperature = (holds[0] + holds[1]) / 2;
    } else if (is_gradual) {
        transition->doubt = DOUBT_GRADUAL;
    }
}

void transition_place(const struct melting_curves *curves, struct change change,
                      struct joined_lines fit, struct transition *transition) {
    double *places = transition->places;
    transition->place =
        place_step(curves, change, fit, transition->is_melting ? 1 : -1, places).centre;
    places[0] = fmin(places[0], transition->place - LEAST_INTERVAL);
    places[1] = fmax(places[1], transition->place + LEAST_INTERVAL);
    if (places[0] <= 0 || places[1] >= (double)curves->count - 1) {
        transition->doubt = DOUBT_AT_END;
    }
    read_signals(curves, change, fit.shape, transition);
    read_frames_and_temperatures(curves, fit.shape.centre, transition);
    if (change.last > change.first) {
        transition->doubt = DOUBT_FLICKER;
    }
}
