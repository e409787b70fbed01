#include "core/analysis/melting/transitions.h"

#include "core/analysis/melting/placing.h"
#include "core/base/common.h"

#include <math.h>
#include <string.h>

const char *const signal_names[] = {"solid", "lindemann", "energy", NULL};

/* The centre of a step is looked for within this share of the run from its change of phase. */
static const double CENTRE_REACH = 0.05;
/* With no change of order, the index must jump by this factor while the temperature does not. */
static const double LEAST_INDEX_JUMP = 1.6, MOST_TEMPERATURE_JUMP = 1.25;
/* So small a cluster melts over a wide range, where it is enough that the index rises this much. */
static const double MAX_CLUSTER_ATOMS = 100, LEAST_CLUSTER_RISE = 2.4;
/* In a crystal with this solid share, a jump of the index is only its surface beginning to flow. */
static const double CRYSTAL_SHARE = 0.5;
/* With a lower solid share than the first, a solid must show itself by its calm: at times, fewer
 * neighbours part than the second share of those in its liquid. */
static const double LEAST_SOLID_SHARE = 0.2, MOST_FLOW_IN_SOLID = 0.5;
/* The phases at the start and the end are those of this share of the run. */
static const double INITIAL_SHARE = 0.1, FINAL_SHARE = 0.03;
enum { FEWEST_END_POINTS = 4 };

/* These are the points before or after a change. */
struct change_side {
    size_t first, end;
};

static struct change_side side_of(struct change change, bool is_after) {
    return is_after ? (struct change_side){change.last, change.end}
                    : (struct change_side){change.from, change.first};
}

/* A crystal that only loses its order, as under radiation, has not melted. Nor has a particle that
 * rearranges: it flows a little, keeps more order than a liquid, and its energy has no step. */
static bool is_more_than_disorder(const struct melting_curves *curves, struct change_side molten,
                                  const struct transition *transition) {
    return transition->shows[SIGNAL_LINDEMANN] ||
           phase_of(curves, molten.first, molten.end) == PHASE_LIQUID ||
           (transition->shows[SIGNAL_ENERGY] && phases_flow(curves, molten.first, molten.end));
}

/* The order of a gas and the index of a small droplet scatter widely, with no solid on either side.
 */
static bool has_solid_side(const struct melting_curves *curves, struct change_side solid,
                           struct change_side molten) {
    return curve_quantile(curves->solid, solid.first, solid.end, 0.5) > LEAST_SOLID_SHARE ||
           !(curve_quantile(curves->parted, solid.first, solid.end, 0.25) >
             MOST_FLOW_IN_SOLID * curve_quantile(curves->parted, molten.first, molten.end, 0.5));
}

static double ratio_of(double a, double b) {
    return fmax(a, b) / fmin(a, b);
}

/* A glass stops flowing too, but with no jump unless the temperature has one. */
static bool is_jump_in_index(const struct melting_curves *curves, struct change change,
                             struct curve_part part, struct joined_lines fit, bool is_melting) {
    bool is_cluster = curves_typical_atoms(curves) <= MAX_CLUSTER_ATOMS;
    double heating = ratio_of(curve_at(curves->temperature, curves->count, fit.shape.centre - 2),
                              curve_at(curves->temperature, curves->count, fit.shape.centre + 2));
    bool may_be_quench =
        isnan(heating) ? !is_melting && !is_cluster : heating > MOST_TEMPERATURE_JUMP;
    double rise = ratio_of(curve_quantile(part.values, part.first, change.first, 0.5),
                           curve_quantile(part.values, change.last, part.end, 0.5));
    return !may_be_quench && (fmin(ratio_of(fit.before, fit.after), rise) > LEAST_INDEX_JUMP ||
                              (is_cluster && rise > LEAST_CLUSTER_RISE));
}

static void add_transitions(const struct melting_curves *curves, const struct phase_labels *labels,
                            bool by_order, struct transitions *found) {
    for (struct change labelled = {0}; change_advance(curves, labels->is_molten, &labelled);) {
        if (labelled.count % 2 == 0) {
            found->flickers_back |= by_order;
            continue;
        }
        struct transition transition = {labels->is_molten[labelled.first]};
        struct change change = change_with_brief_visits(curves, labels, labelled);
        struct change_side molten = side_of(change, transition.is_melting);
        if (!has_solid_side(curves, side_of(change, !transition.is_melting), molten)) {
            continue;
        }
        struct curve_part part =
            change_surroundings(curves, change, by_order ? curves->likeness : curves->lindemann);
        double reach = (double)(change.last - change.first) / 2 +
                       fmax(2, CENTRE_REACH * (double)curves->count);
        struct joined_lines fit = joined_lines_find(part, change_middle(change), reach,
                                                    transition.is_melting == by_order ? -1 : 1);
        transition.shows[by_order ? SIGNAL_SOLID : SIGNAL_LINDEMANN] = true;
        transition_place(curves, change, fit, &transition);
        if (by_order ? is_more_than_disorder(curves, molten, &transition)
                     : phases_flow(curves, molten.first, molten.end) &&
                           is_jump_in_index(curves, change, part, fit, transition.is_melting)) {
            found->items[found->count++] = transition;
        }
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
    struct phase_labels labels;
    found->count = 0;
    found->flickers_back = false;
    phases_by_order(curves, &labels);
    add_transitions(curves, &labels, true, found);

    if (found->count == 0 && curve_quantile(curves->solid, 0, curves->count, 0.5) < CRYSTAL_SHARE) {
        phases_by_index(curves, &labels);
        add_transitions(curves, &labels, false, found);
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
