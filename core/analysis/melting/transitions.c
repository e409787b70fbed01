#include "core/analysis/melting/transitions.h"

#include "core/analysis/melting/holds.h"
#include "core/analysis/melting/joined_lines.h"
#include "core/base/common.h"

#include <math.h>
#include <string.h>

const char *const signal_names[] = {"solid", "lindemann", "energy", NULL};

/* Only so few atoms can flicker. A phase that spans less than the first share of the temperature is
 * flicker, and with no temperatures one that lasts less than the second share of the run. */
static const double MAX_FLICKERING_ATOMS = 1000, FLICKER_TEMPERATURES = 0.12,
                    FLICKER_DURATION = 0.1;
/* The fit takes in this share of the run on each side, and at least so many points. */
static const double FITTED_SHARE = 0.2, FEWEST_FITTED = 6;
/* A curve shows a step that is so many standard errors high. */
static const double SIGNIFICANCE = 3;
/* The interval reaches this share of the step's width to each side, and at least so many points. */
static const double INTERVAL_WIDTHS = 0.4, LEAST_INTERVAL = 1;
/* A wider interval, as a share of the temperature or else of the run, is a gradual change. */
static const double GRADUAL_TEMPERATURES = 0.12, GRADUAL_DURATION = 0.15;
/* With no change of order, the index must jump by this factor while the temperature does not. */
static const double LEAST_INDEX_JUMP = 1.6, MOST_TEMPERATURE_JUMP = 1.25;
/* The phases at the start and the end are those of this share of the run. */
static const double INITIAL_SHARE = 0.1, FINAL_SHARE = 0.03;
enum { FEWEST_END_POINTS = 4 };

/* The points at which the first and the last of some changes in a row take effect, and the part of
 * the curves between the changes before and after them. */
struct change {
    size_t first, last, count;
    size_t from, end;
};

static double typical_atoms(const struct melting_curves *curves) {
    return curve_quantile(curves->atoms, 0, curves->count, 0.5);
}

static bool is_flicker(const struct melting_curves *curves, size_t first, size_t end) {
    double low = curve_quantile(curves->temperature, first, end, 0),
           high = curve_quantile(curves->temperature, first, end, 1);
    return typical_atoms(curves) <= MAX_FLICKERING_ATOMS &&
           (isnan(low) ? (double)(end - first) < FLICKER_DURATION * (double)curves->count
                       : high - low < FLICKER_TEMPERATURES * fabs(high));
}

static size_t next_change(const bool *is_molten, size_t count, size_t after) {
    size_t k = after + 1;
    while (k < count && is_molten[k] == is_molten[k - 1]) {
        k++;
    }
    return min_size(k, count);
}

/* Takes the next change after `change`, with the flicker that follows it. */
static bool advance(const struct melting_curves *curves, const bool *is_molten,
                    struct change *change) {
    size_t first = next_change(is_molten, curves->count, change->last);
    *change = (struct change){first, first, 1, change->last,
                              next_change(is_molten, curves->count, first)};
    while (change->end < curves->count && is_flicker(curves, change->last - 1, change->end + 1)) {
        change->last = change->end;
        change->end = next_change(is_molten, curves->count, change->last);
        change->count++;
    }
    return first < curves->count;
}

static struct curve_part part_around(const struct melting_curves *curves, struct change change,
                                     const double *values) {
    size_t side = (size_t)fmax(FEWEST_FITTED, FITTED_SHARE * (double)curves->count);
    /* It stops short of the neighbouring steps, whose flanks would bend the lines. */
    size_t from = change.from > 0 ? change.from + (change.first - change.from) / 3 : 0;
    size_t end =
        change.end < curves->count ? change.end - (change.end - change.last) / 3 : change.end;
    return (struct curve_part){values, max_size(from, change.first - min_size(side, change.first)),
                               min_size(end, change.last + side)};
}

/* Energy follows the temperature, which need not follow time. */
static struct curve_part energy_around(const struct melting_curves *curves, struct change change) {
    struct curve_part part = part_around(curves, change, curves->energy);
    part.against = isnan(curves->temperature[change.first]) ? NULL : curves->temperature;
    return part;
}

static bool shows_step(struct joined_lines fit, int sign) {
    return fmax(sign * (fit.after - fit.before), sign * fit.rise) > SIGNIFICANCE * fit.error;
}

static struct step_shape place_step(const struct melting_curves *curves, struct change change,
                                    struct joined_lines fit, int sign, double places[2]) {
    struct step_shape shape = fit.shape;
    double reach = fmax(LEAST_INTERVAL, INTERVAL_WIDTHS * shape.width);
    places[0] = fmin(shape.centre - reach,
                     change.count > 1 ? (double)change.first - 0.5 - LEAST_INTERVAL : INFINITY);
    places[1] = fmax(shape.centre + reach,
                     change.count > 1 ? (double)change.last - 0.5 + LEAST_INTERVAL : -INFINITY);
    struct joined_lines energy = joined_lines_find(energy_around(curves, change), shape.centre,
                                                   (places[1] - places[0]) / 2, sign);
    return shows_step(energy, sign) ? energy.shape : shape;
}

static void read_signals(const struct melting_curves *curves, struct change change,
                         struct step_shape shape, struct transition *transition) {
    int sign = transition->is_melting ? 1 : -1;
    struct joined_lines solid = joined_lines_fit(part_around(curves, change, curves->solid), shape);
    struct joined_lines index =
        joined_lines_fit(part_around(curves, change, curves->lindemann), shape);
    struct joined_lines energy = joined_lines_fit(energy_around(curves, change), shape);
    transition->shows[SIGNAL_SOLID] = shows_step(solid, -sign);
    transition->shows[SIGNAL_LINDEMANN] = shows_step(index, sign);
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

static void read_frames_and_temperatures(const struct melting_curves *curves,
                                         struct transition *transition) {
    size_t count = curves->count;
    transition->frame = curve_at(curves->frame, count, transition->place);
    transition->temperature = curve_at(curves->temperature, count, transition->place);
    double *range = transition->temperatures;
    range[0] = range[1] = transition->temperature;
    for (int end = 0; end < 2; end++) {
        transition->frames[end] = curve_at(curves->frame, count, transition->places[end]);
    }
    for (size_t k = (size_t)fmax(0, transition->places[0]); (double)k < transition->places[1] + 1;
         k++) {
        double temperature =
            curve_at(curves->temperature, count,
                     fmax(transition->places[0], fmin((double)k, transition->places[1])));
        range[0] = fmin(range[0], temperature);
        range[1] = fmax(range[1], temperature);
    }
    bool is_gradual =
        isnan(transition->temperature)
            ? transition->places[1] - transition->places[0] >
                  fmax(2 * LEAST_INTERVAL, GRADUAL_DURATION * (double)count)
            : range[1] - range[0] > GRADUAL_TEMPERATURES * fabs(transition->temperature);
    double holds[2];
    if (holds_around(curves, transition->place, transition->is_melting, holds)) {
        range[0] = fmin(holds[0], holds[1]);
        range[1] = fmax(holds[0], holds[1]);
        transition->temperature = (holds[0] + holds[1]) / 2;
    } else if (is_gradual) {
        transition->doubt = DOUBT_GRADUAL;
    }
}

/* A glass stops flowing too, but with no jump unless the temperature has one. */
static bool is_jump_in_flow(const struct melting_curves *curves, struct change change,
                            struct joined_lines index, bool is_melting) {
    struct curve_part part = part_around(curves, change, NULL);
    double before = curve_at(curves->temperature, curves->count, (double)change.first - 2),
           after = curve_at(curves->temperature, curves->count, (double)change.last + 1);
    bool may_be_quench = isnan(before)
                             ? !is_melting && typical_atoms(curves) > MAX_FLICKERING_ATOMS / 10
                             : fmax(before, after) > MOST_TEMPERATURE_JUMP * fmin(before, after);
    return !may_be_quench &&
           fmax(index.before, index.after) > LEAST_INDEX_JUMP * fmin(index.before, index.after) &&
           fabs(index.after - index.before) > SIGNIFICANCE * index.error &&
           (is_melting ? phases_flow(curves, change.last, part.end)
                       : phases_flow(curves, part.first, change.first));
}

static void add_transitions(const struct melting_curves *curves, const bool *is_molten,
                            bool by_order, struct transitions *found) {
    for (struct change change = {0}; advance(curves, is_molten, &change);) {
        if (change.count % 2 == 0) {
            found->flickers_back |= by_order;
            continue;
        }
        struct transition transition = {is_molten[change.first]};
        int sign = transition.is_melting ? 1 : -1;
        double middle = (double)(change.first + change.last - 1) / 2,
               reach = (double)(change.last - change.first) / 2 +
                       fmax(2, FITTED_SHARE * (double)curves->count / 4);
        struct curve_part part =
            part_around(curves, change, by_order ? curves->likeness : curves->lindemann);
        struct joined_lines fit = joined_lines_find(part, middle, reach, by_order ? -sign : sign);
        if (!by_order && !is_jump_in_flow(curves, change, fit, transition.is_melting)) {
            continue;
        }
        struct step_shape shape = place_step(curves, change, fit, sign, transition.places);
        transition.place = shape.centre;
        transition.places[0] = fmin(transition.places[0], shape.centre - LEAST_INTERVAL);
        transition.places[1] = fmax(transition.places[1], shape.centre + LEAST_INTERVAL);
        read_signals(curves, change, fit.shape, &transition);
        transition.shows[by_order ? SIGNAL_SOLID : SIGNAL_LINDEMANN] = true;
        read_frames_and_temperatures(curves, &transition);
        if (change.count > 1) {
            transition.doubt = DOUBT_FLICKER;
        } else if (transition.places[0] <= 0 || transition.places[1] >= (double)curves->count - 1) {
            transition.doubt = transition.doubt ? transition.doubt : DOUBT_AT_END;
        }
        found->items[found->count++] = transition;
    }
}

static size_t end_points(const struct melting_curves *curves, double share,
                         double before_transition) {
    double wanted = fmax(FEWEST_END_POINTS, share * (double)curves->count);
    return (size_t)fmax(1, fmin(wanted, before_transition));
}

/* A disordered solid that melts or has frozen is no glass. */
static void find_end_phases(const struct melting_curves *curves, struct transitions *found) {
    size_t count = curves->count;
    const struct transition *first = found->items,
                            *last = found->items + (found->count ? found->count - 1 : 0);
    found->initial = phase_of(
        curves, 0,
        end_points(curves, INITIAL_SHARE, found->count ? first->places[0] + 1 : (double)count));
    found->final =
        phase_of(curves,
                 count - end_points(curves, FINAL_SHARE,
                                    (double)count - (found->count ? last->places[1] : 0)),
                 count);
    if (found->count > 0 && first->is_melting && found->initial != PHASE_MIXED) {
        found->initial = PHASE_SOLID;
    }
    if (found->count > 0 && !last->is_melting && found->final != PHASE_MIXED) {
        found->final = PHASE_SOLID;
    }
}

void transitions_find(const struct melting_curves *curves, struct transitions *found) {
    bool is_molten[MAX_POINTS_OF_CURVES];
    found->count = 0;
    found->flickers_back = false;
    phases_by_order(curves, is_molten);
    add_transitions(curves, is_molten, true, found);
    /* In a crystal, a jump of the index is its surface beginning to diffuse. */
    if (found->count == 0 && curve_quantile(curves->solid, 0, curves->count, 0.5) < 0.5) {
        phases_by_index(curves, is_molten);
        add_transitions(curves, is_molten, false, found);
    }
    find_end_phases(curves, found);
}

static bool is_same_event(const struct transition *a, const struct transition *b) {
    double slack = (a->places[1] - a->places[0] + b->places[1] - b->places[0]) / 2;
    return a->is_melting == b->is_melting && a->places[0] < b->places[1] + slack &&
           b->places[0] < a->places[1] + slack;
}

void transitions_adopt(struct transitions *whole, const struct transitions *of_type) {
    for (const struct transition *next = of_type->items; next < of_type->items + of_type->count;
         next++) {
        size_t place = 0;
        bool is_known = whole->count == COUNT_OF(whole->items);
        for (size_t k = 0; k < whole->count; k++) {
            is_known |= is_same_event(&whole->items[k], next);
            place += whole->items[k].place < next->place;
        }
        if (!is_known) {
            memmove(&whole->items[place + 1], &whole->items[place],
                    (whole->count++ - place) * sizeof *next);
            whole->items[place] = *next;
        }
    }
}
