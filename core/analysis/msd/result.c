/* Turns the sums into curves, fits them, and says where the slope is no diffusion. */
#include "core/analysis/msd/fit.h"
#include "core/analysis/msd/msd.h"

#include <inttypes.h>

/* With more uneven intervals than this share, a lag stands for no one time. */
static const double MOST_UNEVEN = 0.05;
static const double DOMINANT_ROTATION = 0.5;
/* A rotation fits much of any motion of fewer atoms, which in a periodic cell means nothing. */
enum { FEWEST_TURNING_ATOMS = 6 };

struct msd_result {
    struct msd_state *state;
    const struct msd_options *options;
    struct report *report;
    double interval; /* It is the time of a lag of 1, or NaN. */
    bool is_even, rotates;
};

static void settle_time(struct msd_result *result) {
    const struct frame_spacing *spacing = &result->state->spacing;
    double uneven = spacing_uneven(spacing), given = result->options->frame_time;
    result->is_even = given > 0 || uneven <= MOST_UNEVEN * (spacing->frames - 1);
    result->interval = given > 0         ? given * fmax(1, spacing_interval(spacing, BY_INDEX))
                       : result->is_even ? spacing_interval(spacing, BY_TIME)
                                         : NAN;
    if (uneven > 0) {
        warn(result->state->context->warnings, "uneven_frames",
             "%.0f of the %.0f intervals between frames differ from the usual one, by their "
             "timesteps or times, and lags count frames regardless%s. After a restart give "
             "overlap=drop; otherwise choose even frames with start, stop and step",
             uneven, spacing->frames - 1,
             result->is_even ? ""
                             : ", so there is no time and no diffusion unless frame_time is given");
    }
    report_begin(result->report, "units");
    if (isnan(result->interval) || (given == 0 && spacing->time_unit == TIME_IN_PS)) {
        report_text(result->report, "time", isnan(result->interval) ? "frame" : "ps");
    } else {
        report_null(result->report, "time");
    }
    report_end(result->report);
}

static struct slope_fit fit_of(const struct msd_result *result, const struct msd_curve *curve) {
    struct fit_setting setting = {result->state->history.frames, result->options->dimensions};
    struct number_list given = result->options->fit;
    return given.count > 0 ? fit_between(curve, setting, given.items[0], given.items[1])
                           : fit_choose(curve, setting);
}

static bool gives_diffusion(const struct msd_result *result, const struct slope_fit *fit) {
    return result->is_even &&
           (result->options->fit.count > 0 ? fit->slope > 0
                                           : fit->is_diffusive && !result->rotates);
}

static void report_diffusion(const struct msd_result *result, const struct slope_fit *fit) {
    double per_slope = 1 / (2 * (double)result->options->dimensions *
                            (isnan(result->interval) ? 1 : result->interval));
    per_slope = gives_diffusion(result, fit) ? per_slope : NAN;
    report_number(result->report, "diffusion", fit->slope * per_slope);
    report_number(result->report, "diffusion_error", fit->error * per_slope);
}

static void report_range(const struct msd_result *result, const struct slope_fit *fit) {
    struct report *report = result->report;
    if (!gives_diffusion(result, fit)) {
        report_null(report, "fitted");
        return;
    }
    report_begin(report, "fitted");
    report_integer(report, "first_lag", fit->first_lag);
    report_integer(report, "last_lag", fit->last_lag);
    report_number(report, "first_time", result->interval * (double)fit->first_lag);
    report_number(report, "last_time", result->interval * (double)fit->last_lag);
    report_end(report);
}

static void warn_of_fit(const struct msd_result *result, const struct slope_fit *fit) {
    struct warnings *warnings = result->state->context->warnings;
    const char *code = gives_diffusion(result, fit) ? "curved_fit" : "not_diffusive";
    if (gives_diffusion(result, fit) && fit->is_diffusive) {
        if (fit->change != 0) {
            warn(warnings, code,
                 "the slope still %s by %.0f%% from the lags before to those fitted, which its "
                 "error "
                 "includes. Run for longer; in a droplet, whose surface holds the atoms back, "
                 "choose short lags with fit",
                 fit->change > 0 ? "rises" : "falls", 100 * fabs(fit->change / fit->slope));
        }
        return;
    }
    if (!result->is_even || (result->rotates && result->options->fit.count == 0)) {
        warn(warnings, code, "diffusion is null, since %s",
             result->is_even ? "the atoms mostly rotate together"
                             : "the frames are unevenly spaced");
    } else if (isnan(fit->slope) || result->state->history.frames < FEWEST_FITTED_FRAMES) {
        warn(warnings, code,
             "the run is too short to show diffusion: it needs %d frames, and two lags within fit",
             FEWEST_FITTED_FRAMES);
    } else if (isnan(fit->exponent)) {
        warn(warnings, code, "diffusion is null, since the atoms do not move");
    } else {
        warn(warnings, code,
             "between the lags %" PRId64 " and %" PRId64
             " the msd grows as time to the power %.2f; "
             "diffusion is a straight line with the power 1. A solid or a full droplet gives less, "
             "and flight or flow more. %s",
             fit->first_lag, fit->last_lag, fit->exponent,
             result->options->fit.count > 0 ? "Choose other lags for fit"
                                            : "Run for longer, or choose the lags with fit");
    }
}

static void report_rotation(struct msd_result *result, const struct slope_fit *fit) {
    const struct analysis_context *context = result->state->context;
    int64_t lag = 2;
    while (2 * lag <= fit->last_lag) {
        lag *= 2;
    }
    bool can_turn = context->atom_list->atoms >= FEWEST_TURNING_ATOMS ||
                    context->boundary->periodic == AXES_NONE;
    double share = can_turn ? rotation_share(&result->state->rotation, lag) : NAN;
    report_number(result->report, "rotation", share);
    result->rotates = share > DOMINANT_ROTATION;
    if (result->rotates) {
        warn(context->warnings, "rotation_dominates",
             "the particle's rotation makes up %.0f%% of the displacement at a lag of %" PRId64
             ", and is no diffusion. Zero its angular momentum in the run, or align the frames "
             "first; the Lindemann index does not depend on it",
             100 * share, lag);
    }
}

static void report_lags(const struct msd_result *result, const struct msd_curve *curve) {
    double times[MAX_LAGS];
    for (size_t k = 0; k < curve->count; k++) {
        times[k] = result->interval * (double)curve->lags[k];
    }
    report_array(result->report, "lag", ELEMENT_INT64, curve->lags, curve->count);
    if (isnan(result->interval)) {
        report_null(result->report, "time");
    } else {
        report_array(result->report, "time", ELEMENT_DOUBLE, times, curve->count);
    }
    report_array(result->report, "msd", ELEMENT_DOUBLE, curve->msd, curve->count);
}

static void report_types(const struct msd_result *result, const struct msd_means *means) {
    const struct type_table *types = result->state->context->types;
    struct report *report = result->report;
    uint16_t order[MAX_TYPES];
    species_sort(&means->species, types, order);
    for (const uint16_t *species = order; species < order + means->species.count; species++) {
        const struct msd_curve *curve = &means->of_species[*species];
        const char *name = species_name(&means->species, types, *species);
        struct slope_fit fit = fit_of(result, curve);
        report_begin(report, "by_type");
        report_array(report, name, ELEMENT_DOUBLE, curve->msd, curve->count);
        report_end(report);
        report_begin(report, "diffusion_by_type");
        report_begin(report, name);
        report_diffusion(result, &fit);
        report_number(report, "exponent", fit.exponent);
        report_end(report);
        report_end(report);
    }
}

static bool report_atoms(const struct msd_result *result, struct fault *fault) {
    struct lag_history *history = &result->state->history;
    size_t atoms = history->atoms;
    double *first = array_new(atoms, 7 * sizeof *first);
    if (!first) {
        return FAIL_MEMORY(fault);
    }
    double *last = first + 3 * atoms, *squares = last + 3 * atoms;
    history_end(history, false, first);
    history_end(history, true, last);
    for (size_t k = 0; k < 3 * atoms; k++) {
        squares[k % atoms] += (last[k] - first[k]) * (last[k] - first[k]);
    }
    report_array(result->report, "ids", ELEMENT_INT64, history->context->atom_list->id, atoms);
    report_array(result->report, "per_atom", ELEMENT_DOUBLE, squares, atoms);
    array_free(first);
    return true;
}

static void report_means(struct msd_result *result, const struct msd_means *means) {
    struct slope_fit fit = fit_of(result, &means->all);
    settle_time(result);
    report_rotation(result, &fit);
    report_diffusion(result, &fit);
    report_range(result, &fit);
    report_number(result->report, "exponent", fit.exponent);
    warn_of_fit(result, &fit);
    report_lags(result, &means->all);
    report_types(result, means);
}

bool msd_report(struct msd_state *state, struct report *report, struct fault *fault) {
    struct msd_result result = {state, state->context->options, report};
    if (state->history.frames < 2) {
        return FAIL(fault, FAULT_TOO_FEW_FRAMES,
                    "a displacement needs at least 2 frames, and there is %s",
                    state->history.frames ? "only one" : "none");
    }
    static const char *const renewed[] = {"uneven_frames", "not_diffusive", "curved_fit",
                                          "rotation_dominates", NULL};
    for (const char *const *code = renewed; *code; code++) {
        warnings_withdraw(state->context->warnings, *code);
    }
    report_integer(report, "atoms", (int64_t)state->history.atoms);
    report_integer(report, "frames", state->history.frames);
    struct msd_means *means = means_of_history(&state->history, fault);
    if (!means) {
        return false;
    }
    report_means(&result, means);
    means_free(means);
    if (result.options->per_frame) {
        report_spool(report, "per_frame", &state->per_frame, NULL, true);
    }
    return !result.options->per_atom || report_atoms(&result, fault);
}
